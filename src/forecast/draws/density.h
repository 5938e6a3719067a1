/* The log predictive density of a sampled model.
 *
 * Averaging the normal densities of the draws would need exponentially many of them as the assets
 * grow, since no one draw suits all the assets' variances at once. But given the factors, the
 * assets are independent. So each asset's variance is integrated over its own predictive
 * distribution, and then the factors are, for each draw of their variances and of the loadings. */
#pragma once

#include "sampler/posterior.h"

/* Of the observed returns; NaN without any. `densities` is [1 + FMRSV_BATCHES]: from all the draws,
 * and then without each batch. */
fmrsv_status fmrsv_draws_log_densities(const fmrsv_posterior *posterior, const double *returns,
                                       double *densities, fmrsv_error *error);
