/* The predictive distribution of returns: normal, Student's t, or a mixture of a chain's normals.
 *
 * A density is that of the returns that were observed, and NaN if none was. */
#pragma once

#include "sampler/posterior.h"

/* A portfolio's return, as an even mixture of normals. */
typedef struct {
    size_t count;
    double *means, *sds;
} fmrsv_mixture;

/* Both are losses: positive where the return is negative. */
typedef struct {
    double value_at_risk, expected_shortfall;
} fmrsv_risk;

/* `cov` is packed, and `scratch` is [assets + 1][assets]. */
double fmrsv_normal_log_density(size_t assets, const double *mean, const double *cov,
                                const double *returns, double *scratch);

/* The same for Student's t with that covariance, and more than 2 degrees of freedom. */
double fmrsv_student_log_density(size_t assets, const double *mean, const double *cov,
                                 double degrees, const double *returns, double *scratch);

fmrsv_risk fmrsv_student_risk(double mean, double sd, double degrees, double level);

/* The distribution of `constant` + w'y over the predictive draws, for which `self` has room. */
void fmrsv_mixture_of_draws(fmrsv_mixture *self, const fmrsv_posterior *posterior,
                            const double *weights, double constant);

/* `level` is the chance of a loss beyond the value at risk. */
fmrsv_risk fmrsv_mixture_risk(const fmrsv_mixture *self, double level);
