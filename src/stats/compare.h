/* Whether forecasters differ in expected loss. */
#pragma once

#include <stddef.h>

#include "base/error.h"
#include "base/numeric/random.h"

enum { FMRSV_MIN_TEST_DAYS = 30 };

typedef struct {
    size_t days, models;
    const double *values; /* [days][models], finite */
    double overlap; /* how many consecutive losses share a day of data; at most 1 if none do */
} fmrsv_losses;

/* With fewer days no test is made: every output is NaN. */
static inline size_t fmrsv_min_test_days(double overlap) {
    enum { PERIODS = 15 };
    return PERIODS * overlap > FMRSV_MIN_TEST_DAYS ? (size_t)(PERIODS * overlap)
                                                   : FMRSV_MIN_TEST_DAYS;
}

/* The best of some mean losses, which lie `stride` apart: the position of the first lowest that is
 * not NaN, or `count` if there is none. */
size_t fmrsv_lowest(const double *values, size_t stride, size_t count);

/* The same without the one at `left_out`. */
size_t fmrsv_lowest_other(const double *values, size_t stride, size_t count, size_t left_out);

/* Diebold and Mariano (1995) for every pair, into [models][models]. A negative statistic favours
 * the row's model; p-values are two-sided. */
fmrsv_status fmrsv_diebold_mariano(const fmrsv_losses *losses, double *statistics, double *pvalues,
                                   fmrsv_error *error);

/* Half the width of that test's 95% interval, for the mean difference of the first two models. */
fmrsv_status fmrsv_difference_margin(const fmrsv_losses *losses, double *margin,
                                     fmrsv_error *error);

/* Hansen, Lunde and Nason (2011), "The model confidence set", with the range statistic. The set of
 * confidence 1 - a holds the models whose p-value is at least a. */
fmrsv_status fmrsv_confidence_set(const fmrsv_losses *losses, size_t resamples,
                                  fmrsv_random *random, double *pvalues, fmrsv_error *error);
