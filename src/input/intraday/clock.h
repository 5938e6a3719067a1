/* From stamps in any time zone to the exchange's own clock. */
#pragma once

#include "input/intraday/settings.h"
#include "input/text/timestamp.h"
#include "input/text/zone.h"

typedef struct {
    fmrsv_zone exchange, stamps;
} fmrsv_clock;

/* Free the clock whether or not this succeeds. */
fmrsv_status fmrsv_clock_init(fmrsv_clock *self, const fmrsv_realize_settings *settings,
                              fmrsv_error *error);

/* Gives seconds since the exchange's clock showed 1970-01-01 00:00, with every day 24 hours long.
 * It may load a zone. */
fmrsv_status fmrsv_clock_read(fmrsv_clock *self, const fmrsv_timestamp *stamp, double *time,
                              fmrsv_error *error);

void fmrsv_clock_free(fmrsv_clock *self);
