/* Dates that programs write as numbers: serial days, Unix time, and months. */
#pragma once

#include "input/text/timestamp.h"

/* The date as text that fmrsv_timestamp_parse reads. A month has its last day. False if the text
 * is no date of that count. */
bool fmrsv_counted_date(fmrsv_date_count count, const char *text, fmrsv_stamp_text *date);

/* Unix time that its number of digits alone shows to be one: from 1973 on. */
bool fmrsv_unix_time_parse(const char *text, fmrsv_timestamp *stamp);

/* Finds the count in which all the texts are dates, or leaves it unknown. `given` is the job's.
 * Unless they are `named` as dates, they must also run as the days of a market do. */
fmrsv_status fmrsv_date_count_find(const char *const *texts, size_t size, bool named,
                                   fmrsv_date_count given, fmrsv_date_count *found,
                                   fmrsv_error *error);

/* For the user, like "spreadsheet serial days". */
const char *fmrsv_date_count_name(fmrsv_date_count count);

/* The seconds in the unit that starts the text, as netCDF ("days") or NumPy ("[D]") spells it; or
 * 0. */
double fmrsv_time_unit(const char *text);
