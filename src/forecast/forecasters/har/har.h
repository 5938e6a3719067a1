/* The two halves of HAR-DRD: Oh and Patton (2016), after Corsi (2009). */
#pragma once

#include "forecast/history.h"

enum { FMRSV_HAR_MAX_SPANS = 4 };

/* The first day that is regressed. An average over more days than there are uses them all. */
enum { FMRSV_HAR_START = 22 };

typedef struct {
    size_t count;
    size_t days[FMRSV_HAR_MAX_SPANS];
    bool panel;   /* one regression for all the assets, with the terms that they share */
    size_t ahead; /* the days whose mean is forecast */
} fmrsv_har_design;

/* The average of the `span` days before `day`, given sums[t] of the first t days. */
static inline double fmrsv_trailing_average(const double *sums, size_t day, size_t span) {
    const size_t days = span < day ? span : day;
    return (sums[day] - sums[day - days]) / (double)days;
}

/* The volatilities of the mean day ahead, [assets]. */
fmrsv_status fmrsv_har_volatilities(const fmrsv_realized_days *history,
                                    const fmrsv_har_design *design, double *volatilities,
                                    fmrsv_pool *pool, fmrsv_error *error);

/* Its packed correlation matrix. */
fmrsv_status fmrsv_har_correlations(const fmrsv_realized_days *history,
                                    const fmrsv_har_design *design, double *correlations,
                                    fmrsv_pool *pool, fmrsv_error *error);
