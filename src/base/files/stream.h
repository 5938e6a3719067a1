/* The bytes of a file, whatever its compression. */
#pragma once

#include "base/buffer.h"

/* A zeroed stream is closed. */
typedef struct {
    const char *path;
    const char *compression; /* like "gzip", or NULL */
    size_t file_size;        /* 0 for a pipe */
    size_t file_offset;      /* the bytes consumed so far, if the file is compressed */
    struct fmrsv_stream_state *state;
} fmrsv_stream;

/* Borrows the path. Close the stream whether or not this succeeds. */
fmrsv_status fmrsv_stream_open(fmrsv_stream *self, const char *path, fmrsv_error *error);

/* Appends up to max_size bytes; fewer only at the end. */
fmrsv_status fmrsv_stream_read(fmrsv_stream *self, fmrsv_buffer *output, size_t max_size,
                               fmrsv_error *error);

void fmrsv_stream_close(fmrsv_stream *self);
