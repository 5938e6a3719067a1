/* Lines to cells, with quotes as in RFC 4180. */
#pragma once

#include <csv.h>

#include "base/buffer.h"

typedef struct {
    size_t count;
    const char **cells; /* unquoted and trimmed */
    size_t line;        /* on which the record starts */
    bool comment;       /* the line began with a #, which is not in the cells */
} fmrsv_record;

typedef struct {
    struct csv_parser parser;
    char separator; /* a space stands for any run of spaces and tabs */
    bool complete;  /* false while a quoted cell runs on to the next line */
    fmrsv_record record;
    fmrsv_buffer text, offsets, pointers; /* the cells, and where each starts */
} fmrsv_splitter;

void fmrsv_splitter_init(fmrsv_splitter *self, char separator);

/* Once the splitter is complete, its record lasts until the next call. A record whose cells are all
 * empty has none. */
fmrsv_status fmrsv_splitter_add(fmrsv_splitter *self, const char *line, size_t number,
                                fmrsv_error *error);

void fmrsv_splitter_free(fmrsv_splitter *self);
