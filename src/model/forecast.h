/* Forecasts given one draw of the parameters and of the last days' states. */
#pragma once

#include "base/numeric/random.h"
#include "model/parameters.h"

/* From h on the last day, f on that day, and f on the day before (gamma if there is none), fills
 * the factors' means, [q], and the expected variances of all series, [p + q]. */
void fmrsv_forecast_draw(const fmrsv_parameters *parameters, const double *log_variances,
                         const double *factors, const double *earlier_factors, double *factor_means,
                         double *variances);

/* Turns those into the means and the variances of the sums over a horizon. Both are exact. */
void fmrsv_forecast_sums(const fmrsv_parameters *parameters, size_t horizon, double *factor_means,
                         double *variances);

/* Given a path of its h over the horizon, the sum of series k is normal. */
typedef struct {
    double shift; /* of its mean, by leverage */
    double variance;
} fmrsv_path_sum;

/* Draws such a path, from the variance that is expected on the next day. */
fmrsv_path_sum fmrsv_forecast_path(const fmrsv_parameters *parameters, size_t k, size_t horizon,
                                   double next_variance, fmrsv_random *random);

/* An entry of B diag(factors' variances) B' + diag(assets' variances). */
double fmrsv_covariance_entry(const fmrsv_parameters *parameters, const double *variances,
                              size_t asset, size_t other);
