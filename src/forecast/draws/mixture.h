/* The plain mixture of the draws' normal densities, as a check on density.h.
 *
 * That takes the assets' variances as independent. The mixture assumes nothing, but it is noisier,
 * and of no use with many assets. So it has a say only where it can show a difference. */
#pragma once

#include "sampler/posterior.h"

/* Takes the `densities` of fmrsv_draws_log_densities towards the mixture's: not at all within two
 * Monte Carlo errors of it, and all the way as the draws grow. */
void fmrsv_correct_log_densities(const fmrsv_posterior *posterior, const double *returns,
                                 double *densities);
