/* Days of the Gregorian calendar. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef int32_t fmrsv_date; /* days since 1970-01-01 */

typedef struct {
    int year, month, day;
} fmrsv_civil;

typedef struct {
    char text[16];
} fmrsv_date_text;

/* False for a day that does not exist, or a year outside 1 to 9999. */
bool fmrsv_date_from_civil(fmrsv_civil civil, fmrsv_date *date);
fmrsv_civil fmrsv_date_to_civil(fmrsv_date date);

/* Exactly YYYY-MM-DD. */
bool fmrsv_date_parse_iso(const char *text, fmrsv_date *date);

/* For use inside one expression: printf("%s", fmrsv_date_iso(date).text). */
fmrsv_date_text fmrsv_date_iso(fmrsv_date date);

enum { FMRSV_FRIDAY = 4, FMRSV_SATURDAY, FMRSV_SUNDAY };

/* 0 for Monday to 6 for Sunday. */
int fmrsv_date_weekday(fmrsv_date date);

static inline bool fmrsv_is_weekend(fmrsv_date date) {
    return fmrsv_date_weekday(date) >= FMRSV_SATURDAY;
}

/* How many of the ascending dates are earlier than `date`. */
size_t fmrsv_dates_before(const fmrsv_date *dates, size_t count, fmrsv_date date);
