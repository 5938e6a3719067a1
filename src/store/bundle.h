/* A bundle: one file with a few records, each under a key and with a checksum of its own, so that
 * damage costs only the records that it touches. docs/dev/saved-formats.md gives the layout. */
#pragma once

#include <string.h>

#include "base/buffer.h"
#include "base/hash.h"

enum { FMRSV_BUNDLE_VERSION = 2, FMRSV_BUNDLE_CAPACITY = 20 };

static inline int fmrsv_digest_compare(fmrsv_digest a, fmrsv_digest b) {
    return memcmp(a.words, b.words, sizeof a.words);
}

/* The checksum covers the key too, so that a record can never pass for another. */
typedef struct {
    fmrsv_digest key, checksum;
} fmrsv_seal;

fmrsv_seal fmrsv_seal_of(fmrsv_digest key, const fmrsv_buffer *record);

typedef struct {
    fmrsv_seal seal;
    uint64_t offset, size; /* in the file */
} fmrsv_bundle_entry;

/* What a bundle starts with. */
typedef struct {
    char magic[8];
    uint64_t version, count;
    fmrsv_bundle_entry entries[FMRSV_BUNDLE_CAPACITY];
    fmrsv_digest checksum;
} fmrsv_bundle_table;

/* A bundle in the making. A zeroed one is empty and ready. */
typedef struct {
    fmrsv_bundle_table table;
    size_t saved;         /* how many of its records are in its file */
    fmrsv_buffer unsaved; /* the rest */
} fmrsv_bundle;

/* The bundle must have room. */
void fmrsv_bundle_add(fmrsv_bundle *self, fmrsv_seal seal, const fmrsv_buffer *record);

/* Adds the unsaved records to its file, and moves that to `new_path`. If it has no file yet, or
 * another process has moved it first, a new one has those records alone. It does not wait for the
 * disk. */
fmrsv_status fmrsv_bundle_save(fmrsv_bundle *self, const char *path, const char *new_path,
                               fmrsv_error *error);

/* A bundle of one record, which replaces the file whole or not at all, even after a crash. */
fmrsv_status fmrsv_bundle_write(const char *path, fmrsv_digest key, const fmrsv_buffer *record,
                                fmrsv_error *error);

void fmrsv_bundle_free(fmrsv_bundle *self);

typedef enum {
    FMRSV_BUNDLE_SOUND,
    FMRSV_BUNDLE_GONE,
    FMRSV_BUNDLE_DAMAGED,
    FMRSV_BUNDLE_FOREIGN,    /* of another format version */
    FMRSV_BUNDLE_UNREADABLE, /* errno says why */
} fmrsv_bundle_health;

/* A damaged table may still list records that are sound. */
fmrsv_bundle_health fmrsv_bundle_list(const char *path, fmrsv_bundle_table *table);

/* Replaces the contents of `record`. */
fmrsv_bundle_health fmrsv_bundle_read(const char *path, const fmrsv_bundle_entry *entry,
                                      fmrsv_buffer *record);
