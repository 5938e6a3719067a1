#include "forecast/forecast.h"

#include <math.h>

#include "base/numeric/dense.h"
#include "forecast/draws/density.h"
#include "forecast/draws/mixture.h"
#include "stats/jackknife.h"

static fmrsv_status normal_log_densities(const fmrsv_forecast *self, const double *returns,
                                         double *scratch, double *densities, fmrsv_error *error) {
    (void)error;
    const size_t p = self->assets;
    for (size_t v = 0; v < self->versions; v++)
        densities[v] = fmrsv_normal_log_density(
            p, self->means + v * p, self->covs + v * fmrsv_packed_size(p), returns, scratch);
    return FMRSV_OK;
}

static fmrsv_risk normal_risk(const fmrsv_forecast *self, const double *weights, double constant,
                              double level) {
    double mean = constant + fmrsv_dot(self->assets, weights, self->means);
    double sd = sqrt(fmrsv_quadratic_form(self->assets, weights, self->covs));
    return fmrsv_mixture_risk(&(fmrsv_mixture){1, &mean, &sd}, level);
}

const fmrsv_distribution fmrsv_normal_distribution = {normal_log_densities, normal_risk};

static fmrsv_status student_log_densities(const fmrsv_forecast *self, const double *returns,
                                          double *scratch, double *densities, fmrsv_error *error) {
    (void)error;
    const size_t p = self->assets;
    for (size_t v = 0; v < self->versions; v++)
        densities[v] =
            fmrsv_student_log_density(p, self->means + v * p, self->covs + v * fmrsv_packed_size(p),
                                      self->degrees_of_freedom, returns, scratch);
    return FMRSV_OK;
}

static fmrsv_risk student_risk(const fmrsv_forecast *self, const double *weights, double constant,
                               double level) {
    return fmrsv_student_risk(constant + fmrsv_dot(self->assets, weights, self->means),
                              sqrt(fmrsv_quadratic_form(self->assets, weights, self->covs)),
                              self->degrees_of_freedom, level);
}

const fmrsv_distribution fmrsv_student_distribution = {student_log_densities, student_risk};

static fmrsv_status mixture_log_densities(const fmrsv_forecast *self, const double *returns,
                                          double *scratch, double *densities, fmrsv_error *error) {
    (void)scratch;
    FMRSV_TRY(fmrsv_draws_log_densities(self->posterior, returns, densities, error));
    fmrsv_correct_log_densities(self->posterior, returns, densities);
    return FMRSV_OK;
}

static fmrsv_risk mixture_risk(const fmrsv_forecast *self, const double *weights, double constant,
                               double level) {
    fmrsv_mixture mixture = {.means = self->mixture,
                             .sds = self->mixture + self->posterior->predictive_draws};
    fmrsv_mixture_of_draws(&mixture, self->posterior, weights, constant);
    return fmrsv_mixture_risk(&mixture, level);
}

const fmrsv_distribution fmrsv_posterior_distribution = {mixture_log_densities, mixture_risk};

static void moment_errors(const fmrsv_forecast *self, size_t size, const double *versions,
                          const double *known, double *errors) {
    for (size_t k = 0; k < size; k++) {
        if (known)
            errors[k] = known[k];
        else if (self->versions == 1)
            errors[k] = 0;
        else
            errors[k] = sqrt(fmrsv_jackknife_variance(FMRSV_BATCHES, versions + size + k, size));
    }
}

void fmrsv_forecast_errors(const fmrsv_forecast *self, double *mean_errors, double *cov_errors) {
    moment_errors(self, self->assets, self->means, self->mean_errors, mean_errors);
    moment_errors(self, fmrsv_packed_size(self->assets), self->covs, self->cov_errors, cov_errors);
}
