#include "input/intraday/clock.h"

#include <string.h>

fmrsv_status fmrsv_clock_init(fmrsv_clock *self, const fmrsv_realize_settings *settings,
                              fmrsv_error *error) {
    *self = (fmrsv_clock){{.name = settings->zone}, {.name = settings->stamp_zone}};
    if (settings->zone && strcmp(settings->zone, fmrsv_realize_defaults().zone) != 0)
        FMRSV_TRY(fmrsv_zone_load(&self->exchange, error));
    return settings->stamp_zone ? fmrsv_zone_load(&self->stamps, error) : FMRSV_OK;
}

fmrsv_status fmrsv_clock_read(fmrsv_clock *self, const fmrsv_timestamp *stamp, double *time,
                              fmrsv_error *error) {
    const double written = (double)stamp->date * FMRSV_DAY + stamp->seconds;
    *time = written;
    if (!stamp->has_offset && !self->stamps.name)
        return FMRSV_OK;
    if (!self->exchange.name)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "the stamps have a time zone, but --hours has none: name the exchange's, "
                          "as in --zone Europe/London");
    FMRSV_TRY(fmrsv_zone_load(&self->exchange, error));
    const double utc =
        written - (stamp->has_offset
                       ? stamp->offset
                       : fmrsv_zone_offset(&self->stamps,
                                           written - fmrsv_zone_offset(&self->stamps, written)));
    *time = utc + fmrsv_zone_offset(&self->exchange, utc);
    return FMRSV_OK;
}

void fmrsv_clock_free(fmrsv_clock *self) {
    fmrsv_zone_free(&self->exchange);
    fmrsv_zone_free(&self->stamps);
}
