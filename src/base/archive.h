/* Binary saving and loading through one function, so that the two cannot drift apart.
 *
 * Values are stored as they are in memory. A load that runs out of bytes sets `failed`, and reads
 * zeros from then on. */
#pragma once

#include "base/buffer.h"
#include "base/pool.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && sizeof(size_t) == 8,
               "saved chains hold little-endian 64-bit values");

typedef struct {
    fmrsv_buffer *output; /* NULL when loading */
    const char *input;
    size_t left;
    bool failed;
    size_t version; /* of the code that saved what is being loaded; 0 for this code */
} fmrsv_archive;

static inline fmrsv_archive fmrsv_archive_saving(fmrsv_buffer *output) {
    return (fmrsv_archive){.output = output};
}

static inline fmrsv_archive fmrsv_archive_loading(const void *bytes, size_t size) {
    return (fmrsv_archive){.input = bytes, .left = size};
}

static inline bool fmrsv_archive_is_loading(const fmrsv_archive *self) {
    return !self->output;
}

void fmrsv_archive_bytes(fmrsv_archive *self, void *bytes, size_t size);

/* Loading only: the next bytes, where they lie; or NULL. */
const void *fmrsv_archive_take(fmrsv_archive *self, size_t size);

/* For numbers and arrays of numbers, not for structs with padding or pointers. */
#define FMRSV_ARCHIVE(self, value) fmrsv_archive_bytes(self, &(value), sizeof(value))
#define FMRSV_ARCHIVE_ARRAY(self, array, count)                                                    \
    fmrsv_archive_bytes(self, array, (count) * sizeof *(array))

/* A buffer with its length. Loading replaces its contents. */
void fmrsv_archive_buffer(fmrsv_archive *self, fmrsv_buffer *buffer);

/* Loading takes memory from the pool, which the caller checks. A text may be NULL. */
void fmrsv_archive_texts(fmrsv_archive *self, const char **texts, size_t count, fmrsv_pool *pool);

fmrsv_status fmrsv_archive_check(const fmrsv_archive *self, fmrsv_error *error);
