#include "model/forecast.h"

#include <math.h>

/* An asset has neither leverage nor memory in its residual. */
static double rho_of(const fmrsv_parameters *parameters, size_t k) {
    return k < parameters->assets ? 0 : parameters->rho[k - parameters->assets];
}

static double psi_of(const fmrsv_parameters *parameters, size_t k) {
    return k < parameters->assets ? 0 : parameters->psi[k - parameters->assets];
}

/* The standard deviation of series k's h on the next day. */
static double next_spread(const fmrsv_parameters *parameters, size_t k) {
    const double rho = rho_of(parameters, k);
    return parameters->sigma_eta[k] * sqrt(1 - rho * rho);
}

void fmrsv_forecast_draw(const fmrsv_parameters *parameters, const double *log_variances,
                         const double *factors, const double *earlier_factors, double *factor_means,
                         double *variances) {
    const size_t p = parameters->assets;
    for (size_t k = 0; k < p + parameters->factors; k++) {
        const double mu = parameters->mu[k], spread = next_spread(parameters, k);
        double mean = mu + parameters->phi[k] * (log_variances[k] - mu);
        if (k >= p) {
            const size_t j = k - p;
            const double gamma = parameters->gamma[j], psi = parameters->psi[j];
            const double innovation = factors[j] - gamma - psi * (earlier_factors[j] - gamma);
            mean += parameters->rho[j] * parameters->sigma_eta[k] * innovation *
                    exp(-log_variances[k] / 2);
            factor_means[j] = gamma + psi * (factors[j] - gamma);
        }
        variances[k] = exp(mean + spread * spread / 2);
    }
}

/* What an innovation adds to the sum of its own day and the `later` ones. */
static double carried(double psi, size_t later) {
    return psi == 0 ? 1 : (1 - pow(psi, (double)later + 1)) / (1 - psi);
}

/* The innovations are uncorrelated, and each is independent of its own day's h, which is normal. So
 * beyond the next day leverage skews the sum, but leaves its variance. */
static double variance_of_sum(const fmrsv_parameters *parameters, size_t k, size_t horizon,
                              double next_variance) {
    const double mu = parameters->mu[k], phi = parameters->phi[k], sigma = parameters->sigma_eta[k];
    double spread = pow(next_spread(parameters, k), 2), mean = log(next_variance) - spread / 2;
    double sum = 0;
    for (size_t later = horizon; later-- > 0;) {
        const double weight = carried(psi_of(parameters, k), later);
        sum += weight * weight * exp(mean + spread / 2);
        mean = mu + phi * (mean - mu);
        spread = phi * phi * spread + sigma * sigma;
    }
    return sum;
}

void fmrsv_forecast_sums(const fmrsv_parameters *parameters, size_t horizon, double *factor_means,
                         double *variances) {
    for (size_t j = 0; j < parameters->factors; j++) {
        const double gamma = parameters->gamma[j];
        factor_means[j] = (double)horizon * gamma +
                          carried(parameters->psi[j], horizon - 1) * (factor_means[j] - gamma);
    }
    for (size_t k = 0; k < parameters->assets + parameters->factors; k++)
        variances[k] = variance_of_sum(parameters, k, horizon, variances[k]);
}

fmrsv_path_sum fmrsv_forecast_path(const fmrsv_parameters *parameters, size_t k, size_t horizon,
                                   double next_variance, fmrsv_random *random) {
    const double mu = parameters->mu[k], rho = rho_of(parameters, k);
    const double spread = next_spread(parameters, k);
    double variance = next_variance * exp(spread * (fmrsv_random_normal(random) - spread / 2));
    fmrsv_path_sum sum = {0};
    for (size_t later = horizon - 1; later > 0; later--) {
        const double weight = carried(psi_of(parameters, k), later),
                     eta = fmrsv_random_normal(random);
        sum.shift += weight * sqrt(variance) * rho * eta;
        sum.variance += weight * weight * variance * (1 - rho * rho);
        variance =
            exp(mu + parameters->phi[k] * (log(variance) - mu) + parameters->sigma_eta[k] * eta);
    }
    sum.variance += variance;
    return sum;
}

double fmrsv_covariance_entry(const fmrsv_parameters *parameters, const double *variances,
                              size_t asset, size_t other) {
    const size_t p = parameters->assets, q = parameters->factors;
    double sum = asset == other ? variances[asset] : 0;
    for (size_t j = 0; j < q; j++)
        sum += parameters->loadings[asset * q + j] * parameters->loadings[other * q + j] *
               variances[p + j];
    return sum;
}
