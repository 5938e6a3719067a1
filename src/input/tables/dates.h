/* A column of dates, whose order of day, month and year is decided from all of it. */
#pragma once

#include "base/date.h"
#include "input/text/dictionary.h"
#include "job/format.h"

/* A zeroed column is empty and ready. */
typedef struct {
    fmrsv_dictionary texts;
    fmrsv_buffer rows;  /* the number of each row's text, as a uint32_t */
    size_t last;        /* that of the last row */
    const char *zone;   /* the job's, in which instants are dated; or NULL */
    unsigned ruled_out; /* orders, as in fmrsv_timestamp_orders */
} fmrsv_date_column;

/* False, and nothing is added, unless the text is a date in an order that fits all before it. */
bool fmrsv_date_column_add(fmrsv_date_column *self, const char *text);

/* Gives each row's date. `order` comes in as the job's, which settles a column that fits several,
 * and goes out as the one used: unknown if the dates need none. `doubt` is set if there is a
 * warning. */
fmrsv_status fmrsv_date_column_resolve(const fmrsv_date_column *self, fmrsv_date_order *order,
                                       fmrsv_date *dates, const char **doubt, fmrsv_error *error);

void fmrsv_date_column_free(fmrsv_date_column *self);
