/* The INI syntax of job files: sections, keys, comments, quotes and continued lines. */
#pragma once

#include "base/buffer.h"

/* A key and its value; or, where `key` is NULL, the heading of a section. */
typedef struct {
    const char *section, *key, *value;
    size_t line;
} fmrsv_ini_entry;

typedef fmrsv_status fmrsv_ini_visitor(void *context, const fmrsv_ini_entry *entry,
                                       fmrsv_error *error);

/* Stops at the first error, its own or the visitor's, and puts `path` and the line before it. */
fmrsv_status fmrsv_ini_read(const char *text, const char *path, fmrsv_ini_visitor *visit,
                            void *context, fmrsv_error *error);

/* Appends a line that reads back as this key and value. */
void fmrsv_ini_write(fmrsv_buffer *text, const char *key, const char *value);

/* Cuts the blanks off both ends, in place. */
char *fmrsv_trim(char *text);
