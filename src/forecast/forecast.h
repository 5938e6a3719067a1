/* A forecast of the returns' sum over a horizon: its moments, distribution and Monte Carlo error.
 */
#pragma once

#include "forecast/predictive.h"

/* Version 0 of a value is the estimate; version 1 + b leaves out batch b of a chain's draws. */
enum { FMRSV_VERSIONS = 1 + FMRSV_BATCHES };

typedef struct fmrsv_distribution fmrsv_distribution;

typedef struct {
    const char *name; /* of its forecaster */
    size_t assets;
    size_t versions; /* FMRSV_VERSIONS if a posterior is behind it, and else 1 */
    double *means;   /* [versions][assets] */
    double *covs;    /* [versions][packed] */
    const fmrsv_distribution *distribution;
    const fmrsv_posterior *posterior; /* or NULL */
    double *mixture;              /* with one, room for a portfolio's: [2][its predictive draws] */
    double degrees_of_freedom;    /* of Student's t; NaN for another distribution */
    const double *market_weights; /* [assets]: the market that it found, or NULL */

    /* Monte Carlo errors of the moments, where they are known better than the versions tell. */
    const double *mean_errors, *cov_errors;
} fmrsv_forecast;

struct fmrsv_distribution {
    /* Of the observed returns, for each version. `scratch` is [assets + 1][assets]. */
    fmrsv_status (*log_densities)(const fmrsv_forecast *forecast, const double *returns,
                                  double *scratch, double *densities, fmrsv_error *error);

    /* Of the return `constant` + w'y. `level` is the chance of a loss beyond the value at risk. */
    fmrsv_risk (*risk)(const fmrsv_forecast *forecast, const double *weights, double constant,
                       double level);
};

/* The normal and Student's t with the forecast's moments, and the mixture over its posterior's
 * draws. */
extern const fmrsv_distribution fmrsv_normal_distribution, fmrsv_student_distribution,
    fmrsv_posterior_distribution;

/* Fills the Monte Carlo errors of the mean, [assets], and of the covariance, [packed]. */
void fmrsv_forecast_errors(const fmrsv_forecast *self, double *mean_errors, double *cov_errors);
