/* From forecasts of one day's variance to those of the mean over a horizon.
 *
 * A window holds few periods that do not overlap: too few to fit every slope again, which fails
 * badly around a crash. So this averages two plain forecasts. One lets the next day's decay to the
 * window's mean, and one regresses on it and on two slow averages. Squared returns are too noisy
 * for the second. */
#include <math.h>
#include <string.h>

#include "forecast/forecasters/dynamic/regression.h"

/* What is left of a departure from the mean after one day. */
static const double persistence = 0.98;

/* The regression's share grows from nothing to a half between these numbers of periods. */
static const double fewest_periods = 2, enough_periods = 8;

/* The next day's forecast, with the calendar of the whole horizon in place of its own. */
static fmrsv_daily spread_calendar(fmrsv_daily_space *space, const fmrsv_variances *fitted) {
    const fmrsv_daily effects = fmrsv_daily_new(space, fitted->calendar.width);
    memcpy(effects.values, fitted->calendar.values,
           effects.width * effects.length * sizeof(double));
    for (size_t i = 0; i < effects.width; i++)
        space->math->exp(effects.length, fmrsv_daily_row(effects, i));
    return fmrsv_daily_divide(
        space, fmrsv_daily_product(space, fitted->daily, fmrsv_daily_ahead(space, effects)),
        effects);
}

static fmrsv_status regress(fmrsv_sample *sample, fmrsv_daily variances, fmrsv_daily next,
                            double kept, double *forecasts, fmrsv_error *error) {
    static const size_t spans[] = {22, 66};
    const double prior_sd = 0.3, least = 0.05;
    fmrsv_daily_space *space = &sample->space;
    const fmrsv_daily outcomes =
        fmrsv_daily_at_least(space, fmrsv_daily_ahead(space, variances), next, least);
    fmrsv_terms terms = {0};
    for (size_t k = 0; k < FMRSV_COUNT(spans); k++) {
        const fmrsv_daily mean = fmrsv_daily_trailing(space, variances, spans[k]);
        fmrsv_daily_at_least(space, mean, next, least);
        fmrsv_terms_add(&terms, fmrsv_daily_log(space, mean, 0), 0, prior_sd);
    }
    fmrsv_terms_add(&terms, fmrsv_daily_log(space, next, 0), kept, prior_sd);
    return fmrsv_regress_ahead(sample, &terms, outcomes, forecasts, error);
}

double fmrsv_share_kept(size_t horizon) {
    return (1 - pow(persistence, (double)horizon)) / (1 - persistence) / (double)horizon;
}

fmrsv_status fmrsv_extend_to_horizon(fmrsv_sample *sample, fmrsv_daily variances,
                                     fmrsv_variances *fitted, fmrsv_error *error) {
    fmrsv_daily_space *space = &sample->space;
    const size_t used = space->used, width = variances.width;
    const double horizon = (double)sample->horizon, kept = fmrsv_share_kept(sample->horizon);
    const double periods = (double)(sample->days - FMRSV_DYNAMIC_START) / horizon;
    const double share =
        fmin((periods - fewest_periods) / (enough_periods - fewest_periods), 1) / 2;
    const fmrsv_daily next = sample->horizon > 1 ? spread_calendar(space, fitted) : fitted->daily;
    for (size_t i = 0; i < width; i++)
        fitted->ahead[i] = kept * fmrsv_daily_row(next, i)[sample->days] +
                           (1 - kept) * fmrsv_daily_mean(space, fmrsv_daily_row(variances, i));
    if (sample->horizon > 1 && share > 0 && sample->matrices.values) {
        double *regressed = FMRSV_NEW(sample->pool, double, width);
        FMRSV_TRY(fmrsv_pool_check(sample->pool, error));
        FMRSV_TRY(regress(sample, variances, next, kept, regressed, error));
        for (size_t i = 0; i < width; i++)
            fitted->ahead[i] += share * (regressed[i] - fitted->ahead[i]);
    }
    space->used = used;
    return FMRSV_OK;
}
