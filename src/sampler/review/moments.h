/* The predictive mean and covariance of an estimate. */
#pragma once

#include "sampler/estimate.h"

/* Fills the posterior's mean and covariance, their batches and their Monte Carlo errors. */
fmrsv_status fmrsv_predictive_moments(const fmrsv_estimate *estimate, fmrsv_posterior *posterior,
                                      fmrsv_error *error);
