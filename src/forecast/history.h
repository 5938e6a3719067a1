/* The days of a window that a baseline can use, which it treats as consecutive. Where a day lacks
 * only some assets, they are filled in from the others. */
#pragma once

#include "base/pool.h"
#include "panel/window.h"

/* Days with a realized matrix that HAR needs, and days with returns that DCC needs. */
enum { FMRSV_REGRESSION_MIN_DAYS = 50 };

/* Each asset's average return in the window, or 0 if it has none. */
void fmrsv_window_mean(const fmrsv_window *window, double *mean);

/* FMRSV_ERR_NUMERIC, which says what the days must be `with`, if they are too few. */
fmrsv_status fmrsv_require_days(size_t days, size_t needed, const char *with, fmrsv_error *error);

/* The returns less their mean, on the days that have any. */
typedef struct {
    size_t days, assets;
    double *values; /* [days][assets] */
    double *unseen; /* likewise: the variance around a value that was filled in, and else 0 */
} fmrsv_residuals;

/* The days that have a realized matrix. */
typedef struct {
    size_t days, assets;
    const double **matrices, **returns; /* [days] */
    double *weights; /* [assets][days], in a fit: 1, or next to nothing where it was filled in */
} fmrsv_realized_days;

/* Both give FMRSV_ERR_NUMERIC with fewer than `needed` days. */
fmrsv_status fmrsv_residuals_init(fmrsv_residuals *self, const fmrsv_window *window, size_t needed,
                                  fmrsv_pool *pool, fmrsv_error *error);
fmrsv_status fmrsv_realized_days_init(fmrsv_realized_days *self, const fmrsv_window *window,
                                      size_t needed, fmrsv_pool *pool, fmrsv_error *error);

/* Packed: matrix = keep x matrix + weight x E(e e'), for the residuals e of one day. */
void fmrsv_residuals_blend(const fmrsv_residuals *self, size_t day, double keep, double weight,
                           double *matrix);

/* The packed average of e e'. */
void fmrsv_residuals_cov(const fmrsv_residuals *self, double *cov);

/* Packed: multiplies entry (i, j) by scales[i] x scales[j]. */
void fmrsv_scale_both_sides(size_t assets, const double *scales, double *matrix);
