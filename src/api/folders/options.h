/* The options of a command that takes no job, as the program and the library both pass them. */
#pragma once

#include "job/key.h"

typedef struct {
    fmrsv_names given; /* borrowed; each like "assets=5" for --assets 5, and the last wins */
    fmrsv_pool *pool;  /* for whatever a parsed value points to */
} fmrsv_options;

/* `name` is like "assets". NULL if it was not given. */
const char *fmrsv_options_value(const fmrsv_options *self, const char *name);

/* Parses a value as that of a job key. Leaves `field` alone if it was not given. */
fmrsv_status fmrsv_options_parse(const fmrsv_options *self, const char *name,
                                 fmrsv_key_parser *parse, void *field, fmrsv_error *error);

/* Refuses an option that has no value, or is not among `known`. */
fmrsv_status fmrsv_options_check(const fmrsv_options *self, const char *const *known, size_t count,
                                 fmrsv_error *error);
