/* Bytes that are put aside until a run ends: in a file without a name, or in memory.
 *
 * The file only grows at its end, and by large steps, since scattered writes are slow on any disk.
 * Make one as {folder}. Failure is sticky, and a read then leaves its bytes as they were. */
#pragma once

#include "base/buffer.h"

typedef struct {
    const char *folder; /* borrowed, and needed from the first write on; NULL for memory */
    size_t written;     /* bytes in the file */
    fmrsv_buffer rest;  /* those after them */
    bool has_file;
    int file;
    int cause; /* the errno of the first failure */
} fmrsv_spool;

/* Where the next bytes will be. */
static inline size_t fmrsv_spool_size(const fmrsv_spool *self) {
    return self->written + self->rest.size;
}

void fmrsv_spool_append(fmrsv_spool *self, const void *bytes, size_t size);

/* Bytes that were never appended are an error, EIO. */
void fmrsv_spool_read(fmrsv_spool *self, size_t offset, void *bytes, size_t size);

fmrsv_status fmrsv_spool_check(const fmrsv_spool *self, fmrsv_error *error);
void fmrsv_spool_free(fmrsv_spool *self);
