/* How a section of the job file declares its keys. */
#pragma once

#include <stddef.h>

#include "base/buffer.h"
#include "base/pool.h"
#include "base/text/names.h"

typedef struct {
    size_t count;
    double *items;
} fmrsv_numbers;

typedef struct {
    const char *text;    /* trimmed, without its comment */
    const char *folder;  /* that a relative path starts from */
    fmrsv_pool *pool;    /* the job's, for whatever the field points to */
    fmrsv_buffer *paths; /* if not NULL, it collects each path as joined to the folder */
} fmrsv_key_value;

/* Stores the value in `field`. On failure it says what is expected, and the caller adds the file,
 * the line and the key. */
typedef fmrsv_status fmrsv_key_parser(const fmrsv_key_value *value, void *field,
                                      fmrsv_error *error);

typedef struct {
    const char *name;
    const char *fallback; /* the default, as a user would write it; NULL leaves the field zero */
    fmrsv_key_parser *parse;
    size_t offset; /* of the field in the section's settings */
} fmrsv_key;

typedef struct {
    const char *name;
    const fmrsv_key *keys;
    size_t key_count;
} fmrsv_section;

fmrsv_key_parser fmrsv_parse_switch;  /* bool: on or off */
fmrsv_key_parser fmrsv_parse_count;   /* size_t, at least 1 */
fmrsv_key_parser fmrsv_parse_seed;    /* uint64_t */
fmrsv_key_parser fmrsv_parse_number;  /* double, finite */
fmrsv_key_parser fmrsv_parse_numbers; /* fmrsv_numbers, separated by commas */
fmrsv_key_parser fmrsv_parse_text;    /* const char * */
fmrsv_key_parser fmrsv_parse_names;   /* fmrsv_names, separated by commas */
fmrsv_key_parser fmrsv_parse_path;    /* const char *, joined to the value's folder */
fmrsv_key_parser fmrsv_parse_date;    /* fmrsv_date, from YYYY-MM-DD */

/* A whole number from `least` to 10^9. */
fmrsv_status fmrsv_parse_whole(const fmrsv_key_value *value, size_t least, size_t *number,
                               fmrsv_error *error);

/* One item of a list, as a value of its own. */
static inline fmrsv_key_value fmrsv_key_item(const fmrsv_key_value *list, const char *text) {
    return (fmrsv_key_value){text, list->folder, list->pool, list->paths};
}

/* The position of the value among `choices`, or an error that lists them. */
fmrsv_status fmrsv_parse_choice(const fmrsv_key_value *value, const char *const *choices,
                                size_t count, size_t *chosen, fmrsv_error *error);
