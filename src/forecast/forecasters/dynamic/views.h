/* The two views of the covariance, which make up the forecast: a third the plain, and the rest the
 * factor view.
 *
 * The plain view is D R D. The factor view is m b b' + M E M', for the market's variance m, the
 * loadings b and the residuals' covariance E. M = I - b w' takes out the market, whose weights w
 * are fixed in a window. */
#pragma once

#include "forecast/forecaster.h"
#include "forecast/forecasters/dynamic/regression.h"

enum { FMRSV_MAX_PARTS = 6 };

/* The days on which whole matrices are kept, which would take too long and too much memory on all.
 * Those within the window serve to fit the rest; after them comes the first day forecast. */
typedef struct {
    size_t count;
    size_t *days; /* [count + 1] */
} fmrsv_checkpoints;

/* Correlations, as a convex mix of parts. */
typedef struct {
    size_t count;
    double weights[FMRSV_MAX_PARTS];
    double *parts; /* [checkpoints + 1][count][packed] */
} fmrsv_mix;

typedef struct {
    fmrsv_variances variances;
    fmrsv_mix correlations;
} fmrsv_view;

typedef struct {
    fmrsv_sample sample;
    fmrsv_checkpoints checkpoints;
    double *weights;  /* w: [assets], whose absolute values sum to 1 */
    double *signs;    /* [assets]: 1 for an asset that plainly moves with the market, -1 against */
    double alignment; /* 1 if all move with it, and 0 if up and down cannot be told apart */
    fmrsv_view plain, residual; /* one asset has only the first */
    fmrsv_variances market;
    fmrsv_daily loadings;
    double *sample_cov; /* packed, where only returns are used */
} fmrsv_views;

/* Takes the sample, and makes room for the rest. */
fmrsv_status fmrsv_views_init(fmrsv_views *self, const fmrsv_information *known, fmrsv_pool *pool,
                              fmrsv_error *error);

/* The market is the first principal component of the correlations, [assets][assets], which it
 * overwrites. */
fmrsv_status fmrsv_views_find_market(fmrsv_views *self, double *correlations,
                                     const double *volatilities, fmrsv_error *error);

/* The market's return over its volatility, with the sign that makes a fall the bad news. */
fmrsv_daily fmrsv_views_market_shocks(fmrsv_views *self, fmrsv_daily market, fmrsv_daily variances);

/* Scales each day's loadings so that the market's own is 1. */
void fmrsv_views_normalise_loadings(fmrsv_views *self);

/* Each fills in all the rest. */
fmrsv_status fmrsv_views_from_realized(fmrsv_views *views, fmrsv_error *error);
fmrsv_status fmrsv_views_from_returns(fmrsv_views *views, fmrsv_error *error);

fmrsv_status fmrsv_mix_init(fmrsv_mix *self, const fmrsv_views *views, size_t count,
                            fmrsv_error *error);

static inline double *fmrsv_mix_part(const fmrsv_mix *self, size_t assets, size_t checkpoint,
                                     size_t part) {
    return self->parts + (checkpoint * self->count + part) * fmrsv_packed_size(assets);
}

/* Packed: matrix = M matrix M' + variance b b'. `scratch` is [assets]. */
void fmrsv_swap_market(size_t assets, const double *weights, const double *loadings,
                       double variance, double *matrix, double *scratch);

/* The packed forecast at a checkpoint: of one day, but after the window of the horizon's mean day.
 * `scratch` is [assets + 2][assets]. */
void fmrsv_views_average(const fmrsv_views *self, size_t checkpoint, double *cov, double *scratch);

/* The degrees of freedom of Student's t that suit the window's own forecasts. */
fmrsv_status fmrsv_views_fit_tails(fmrsv_views *views, double *degrees, fmrsv_error *error);
