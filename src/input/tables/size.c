#include "input/tables/size.h"

#include <string.h>

static size_t count_bytes(const fmrsv_buffer *chunk, char byte) {
    size_t count = 0;
    for (const char *at = chunk->bytes, *end = at + chunk->size;
         (at = memchr(at, byte, (size_t)(end - at))); at++)
        count++;
    return count;
}

static size_t count_lines(const char *path, size_t most) {
    enum { CHUNK = 1 << 18 };
    fmrsv_stream stream;
    fmrsv_buffer chunk = {0};
    size_t lines = 0;
    bool open = fmrsv_stream_open(&stream, path, NULL) == FMRSV_OK;
    for (; open && lines <= most; fmrsv_buffer_truncate(&chunk, 0)) {
        open = fmrsv_stream_read(&stream, &chunk, CHUNK, NULL) == FMRSV_OK && chunk.size;
        lines += open ? count_bytes(&chunk, '\n') : 0;
    }
    fmrsv_buffer_free(&chunk);
    fmrsv_stream_close(&stream);
    return lines;
}

/* A cell takes a byte or more. Only a file that may be too large is read an extra time. */
fmrsv_status fmrsv_size_check(const fmrsv_records *records, size_t width, fmrsv_error *error) {
    const fmrsv_stream *stream = &records->text.stream;
    const double expansion =
        stream->compression ? (double)records->text.hash.length / (double)(stream->file_offset + 1)
                            : 1;
    const double bytes = expansion * (double)stream->file_size;
    const size_t most = FMRSV_MAX_CELLS / width + records->sample_count;
    if (records->from_binary || bytes < FMRSV_MAX_CELLS / 2. ||
        count_lines(stream->path, most) <= most)
        return FMRSV_OK;
    return fmrsv_fail(error, FMRSV_ERR_DATA,
                      "%s has over %zu rows of %zu columns, and the limit is %d cells: cut it down",
                      stream->path, most, width, FMRSV_MAX_CELLS);
}
