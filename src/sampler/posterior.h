/* What is kept of one model estimated on one window: all that scoring may need. */
#pragma once

#include "base/numeric/isa.h"
#include "base/pool.h"
#include "model/model.h"
#include "panel/window.h"
#include "stats/diagnostics.h"

enum { FMRSV_BATCHES = 20 };

/* Beyond these, a posterior is reported as not converged. */
#define FMRSV_LARGEST_RHAT 1.05
#define FMRSV_SMALLEST_ESS 100

/* Those two read ranks, and so miss a few draws that carry most of a forecast variance. Its
 * relative Monte Carlo error shows them, and beyond this it is reported. */
#define FMRSV_LARGEST_VARIANCE_ERROR 0.15

typedef struct {
    fmrsv_model_id model;
    size_t assets, factors;
    size_t chains, burnin, draws; /* the last two for each chain */
    size_t retries;               /* chains that began again after a numerical failure */
    fmrsv_isa isa;
    double min_ess, max_rhat; /* over the parameters, forecast means and forecast variances */

    fmrsv_summary *parameters; /* [fmrsv_parameter_count]; NaN for those that the model lacks */

    /* The predictive moments of the returns' sum over the horizon. Matrices are packed. */
    double *mean, *mean_mcse;
    double *cov, *cov_mcse;

    /* The same from consecutive batches of draws, for the error of whatever is computed from them.
     * With fewer draws than batches they are NaN. */
    double *batch_means; /* [FMRSV_BATCHES][assets] */
    double *batch_covs;  /* [FMRSV_BATCHES][packed] */

    /* Given thinned draw d, that sum is normal, with mean predictive_means[d] and
     * covariance B diag(factors' variances) B' + diag(assets' variances). */
    size_t predictive_draws;
    float *predictive_means;     /* [predictive_draws][assets] */
    float *predictive_loadings;  /* [predictive_draws][assets][factors] */
    float *predictive_variances; /* [predictive_draws][assets + factors] */

    size_t recent_days;
    float *recent_variances; /* posterior mean of e^h: [recent_days][assets + factors] */

    fmrsv_pool pool;
} fmrsv_posterior;

static inline size_t fmrsv_predictive_batch(const fmrsv_posterior *self, size_t draw) {
    return draw * FMRSV_BATCHES / self->predictive_draws;
}

/* Allocates the arrays of a zeroed posterior whose assets, factors, predictive_draws and
 * recent_days are set. */
fmrsv_status fmrsv_posterior_allocate(fmrsv_posterior *self, fmrsv_error *error);

/* False too where the diagnostics are unknown. */
bool fmrsv_posterior_converged(const fmrsv_posterior *self);

/* For a warning, such as "on 2010-01-04 to 2010-02-12 the slowest parameter is phi[4], of XOM". */
const char *fmrsv_posterior_slowest(const fmrsv_posterior *self, const fmrsv_window *window,
                                    fmrsv_pool *pool);

/* The largest Monte Carlo error of a forecast variance, over that variance; NaN if unknown. */
double fmrsv_posterior_variance_error(const fmrsv_posterior *self);

/* For a warning: whose variance that is, and the remedy. */
const char *fmrsv_posterior_least_settled(const fmrsv_posterior *self, const fmrsv_window *window,
                                          fmrsv_pool *pool);

void fmrsv_posterior_free(fmrsv_posterior *self);
