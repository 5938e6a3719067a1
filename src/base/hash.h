/* A 128-bit digest for chain keys and input files. It guards against accidents, not attackers. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t words[2];
} fmrsv_digest;

typedef struct {
    char text[33];
} fmrsv_digest_text;

/* A zeroed hash is ready. The digest does not depend on how the bytes were split between calls. */
typedef struct {
    uint64_t state[4];
    unsigned char block[32];
    uint64_t length;
} fmrsv_hash;

void fmrsv_hash_add(fmrsv_hash *self, const void *bytes, size_t size);
#define FMRSV_HASH(self, value) fmrsv_hash_add(self, &(value), sizeof(value))

fmrsv_digest fmrsv_hash_digest(const fmrsv_hash *self);
fmrsv_digest_text fmrsv_digest_hex(fmrsv_digest digest);
