/* The UTC offset of a time zone at any instant. */
#pragma once

#include <glib.h>

#include "base/error.h"

typedef struct {
    const char *name; /* like "Europe/London" */
    GTimeZone *rules; /* nullptr until loaded */
    double cached_offset, cached_from,
        cached_to; /* an offset, and UTC times between which it holds */
} fmrsv_zone;

/* Loading again does nothing. */
fmrsv_status fmrsv_zone_load(fmrsv_zone *zone, fmrsv_error *error);

/* In seconds east of UTC; `utc` is in seconds since 1970. */
double fmrsv_zone_offset(fmrsv_zone *zone, double utc);

void fmrsv_zone_free(fmrsv_zone *zone);
