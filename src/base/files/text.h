/* A file as a stream of UTF-8 lines, whatever its compression, encoding and line ends. */
#pragma once

#include "base/files/stream.h"
#include "base/hash.h"

enum { FMRSV_MAX_LINE_MIB = 32 };

typedef struct {
    const char *path;
    size_t line;            /* the number of the last line read, from 1 */
    const char *encoding;   /* as far as the lines so far show */
    size_t guessed_line;    /* the first that was taken for Windows-1252 unasked, or 0 */
    const char *as_written; /* the last line, if it had to be recoded; else NULL */
    fmrsv_stream stream;
    fmrsv_buffer raw; /* read, but not yet decoded: before the first line, the file's start */
    fmrsv_hash hash;  /* of the bytes so far, decompressed */
    struct fmrsv_text_state *state;
} fmrsv_text;

/* Borrows both strings. `code_page` decodes the lines that are not Unicode, and may be NULL. Close
 * the text whether or not this succeeds. */
fmrsv_status fmrsv_text_open(fmrsv_text *self, const char *path, const char *code_page,
                             fmrsv_error *error);

/* Before the first line: takes over a buffer, to be read in place of the file. */
void fmrsv_text_replace(fmrsv_text *self, fmrsv_buffer *contents);

/* The next line without its end, or NULL after the last. It lasts until the next call. */
fmrsv_status fmrsv_text_next(fmrsv_text *self, char **line, fmrsv_error *error);

void fmrsv_text_close(fmrsv_text *self);
