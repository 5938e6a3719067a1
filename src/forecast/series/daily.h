/* Daily series, and the averages that forecasters take of them.
 *
 * Day t of an observation is what happened on day t of the window. Day t of an average or a
 * forecast is what was known before it, so these have one day more: the first that is forecast. */
#pragma once

#include "base/numeric/elementwise.h"
#include "base/pool.h"

/* A series for each asset or, with a width of 1, a single one that they share. */
typedef struct {
    size_t width, length;
    double *values; /* [width][length] */
} fmrsv_daily;

static inline double *fmrsv_daily_row(fmrsv_daily self, size_t asset) {
    return self.values + (self.width > 1 ? asset * self.length : 0);
}

/* Room for all the series of one forecast, so that making one cannot fail. Setting `used` back to
 * an earlier value frees those made since. */
typedef struct {
    size_t days, horizon; /* a series has room for both */
    size_t used, rows;
    double *values;
    const fmrsv_elementwise *math;
} fmrsv_daily_space;

/* For so many rows in use at once. Check the pool afterwards. */
fmrsv_daily_space fmrsv_daily_space_new(size_t rows, size_t days, size_t horizon, fmrsv_pool *pool);

/* Zeros. */
fmrsv_daily fmrsv_daily_new(fmrsv_daily_space *space, size_t width);

/* Each row's mean over the window. */
double fmrsv_daily_mean(const fmrsv_daily_space *space, const double *row);

/* The value of the day before. */
fmrsv_daily fmrsv_daily_lagged(fmrsv_daily_space *space, fmrsv_daily series);

/* The mean of the `days` days before, or of as many as there are. */
fmrsv_daily fmrsv_daily_trailing(fmrsv_daily_space *space, fmrsv_daily series, size_t days);

/* The mean over the horizon that starts on each day. */
fmrsv_daily fmrsv_daily_ahead(fmrsv_daily_space *space, fmrsv_daily series);

/* The exponential mean of the days before. It starts as if the window's mean had been seen for
 * `prior_days`, which may be infinite. */
fmrsv_daily fmrsv_daily_decayed(fmrsv_daily_space *space, fmrsv_daily series, double decay,
                                double prior_days);

/* Across the assets: the sum with these weights, or with NULL the mean. */
fmrsv_daily fmrsv_daily_across(fmrsv_daily_space *space, fmrsv_daily series, const double *weights);

/* The second of each pair may be a shared series. */
fmrsv_daily fmrsv_daily_product(fmrsv_daily_space *space, fmrsv_daily first, fmrsv_daily second);
fmrsv_daily fmrsv_daily_standardised(fmrsv_daily_space *space, fmrsv_daily returns,
                                     fmrsv_daily variances);

/* What is left of the returns after loadings x factor. */
fmrsv_daily fmrsv_daily_residuals(fmrsv_daily_space *space, fmrsv_daily returns,
                                  fmrsv_daily loadings, fmrsv_daily factor);

/* These change their first series, and return it. */
fmrsv_daily fmrsv_daily_divide(const fmrsv_daily_space *space, fmrsv_daily series, fmrsv_daily by);
fmrsv_daily fmrsv_daily_log(const fmrsv_daily_space *space, fmrsv_daily series, double added);
fmrsv_daily fmrsv_daily_at_least(const fmrsv_daily_space *space, fmrsv_daily series,
                                 fmrsv_daily other, double share);
fmrsv_daily fmrsv_daily_add(const fmrsv_daily_space *space, fmrsv_daily series, fmrsv_daily other,
                            double share);

/* Raises variances to a hundredth of their recent mean, so that they have logarithms. */
void fmrsv_daily_keep_off_zero(fmrsv_daily_space *space, fmrsv_daily variances);
