/* Dates and times as people and programs write them. */
#pragma once

#include "base/date.h"
#include "job/format.h"

enum { FMRSV_MINUTE = 60, FMRSV_HOUR = 3600, FMRSV_DAY = 86400 };

typedef struct {
    fmrsv_date date; /* as written, whatever the offset */
    bool has_time, has_offset;
    double seconds; /* since midnight, up to 24:00 */
    int offset;     /* seconds east of UTC */
} fmrsv_timestamp;

/* A date of the years 1600 to 2299, with or without a time before or after it. The order matters
 * only to forms like 01/02/2003 and 01-Feb-03, which an unknown order refuses. Two-digit years are
 * 1950 to 2049. */
bool fmrsv_timestamp_parse(const char *text, fmrsv_date_order order, fmrsv_timestamp *stamp);

/* Bit `1 << order` is set for each known order in which the text is a date. */
unsigned fmrsv_timestamp_orders(const char *text);

/* A time alone, like 9:30, 16:00:00.25-05:00 or 4:00 PM. It leaves the stamp's date alone. */
bool fmrsv_time_parse(const char *text, fmrsv_timestamp *stamp);

/* For a text that is no date: why not, if its year is the reason; else "". */
const char *fmrsv_timestamp_range_hint(const char *text);

typedef struct {
    char text[48];
} fmrsv_stamp_text;

/* Seconds since 1970 on some clock, like 2001-02-01 or 2001-02-01 16:00:00.000+01:00. `offset` is
 * that clock's from UTC, or NULL. A time that is NaN gives "". */
fmrsv_stamp_text fmrsv_timestamp_text(double seconds, const int *offset);
