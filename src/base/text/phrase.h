/* Lists of days and of names, short enough for a message.
 *
 * For use inside one expression: printf("%s", fmrsv_phrase_days(...).text). */
#pragma once

#include <stddef.h>

#include "base/date.h"

typedef struct {
    char text[320];
} fmrsv_phrase;

/* The marked days: "2001-02-01", or "5 days (2001-02-01 to 2001-02-06, 2001-03-01)". */
fmrsv_phrase fmrsv_phrase_days(const fmrsv_date *dates, const bool *marked, size_t days);

/* "A, B, C", or "A, B and 20 more". */
fmrsv_phrase fmrsv_phrase_names(const char *const *names, size_t count);

static inline const char *fmrsv_plural(size_t count) {
    return count == 1 ? "" : "s";
}
