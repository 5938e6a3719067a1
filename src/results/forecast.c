#include "results/forecast.h"

#include <math.h>

static void copy_axes(fmrsv_dataset *self, const fmrsv_dataset *scores) {
    const fmrsv_axis_handle labelled[] = {FMRSV_AXIS(model),     FMRSV_AXIS(level),
                                          FMRSV_AXIS(parameter), FMRSV_AXIS(portfolio),
                                          FMRSV_AXIS(asset),     FMRSV_AXIS(asset2)};
    fmrsv_add_dates(self, FMRSV_AXIS(date), 1, fmrsv_get_axis(scores, FMRSV_AXIS(date))->numbers);
    for (size_t i = 0; i < FMRSV_COUNT(labelled); i++) {
        const fmrsv_axis *axis = fmrsv_get_axis(scores, labelled[i]);
        if (axis)
            fmrsv_add_labels(self, labelled[i], axis->length, axis->labels);
    }
}

static void copy_arrays(fmrsv_dataset *self, const fmrsv_dataset *scores) {
#define HANDLE(name) &FMRSV_ARRAY(name),
    static const fmrsv_array_handle *const shared[] = {FMRSV_FORECAST_SHARED_ARRAYS(HANDLE)};
#undef HANDLE
    for (size_t i = 0; i < FMRSV_COUNT(shared); i++) {
        const fmrsv_array *array = fmrsv_get_array(scores, *shared[i]);
        if (array)
            fmrsv_add_copy(self, *shared[i], array->values);
    }
}

/* Of one model. */
static void split_covariance(size_t p, const double *cov, double *volatilities,
                             double *correlations) {
    for (size_t i = 0; i < p; i++)
        volatilities[i] = sqrt(cov[i * p + i]);
    for (size_t i = 0; i < p; i++)
        for (size_t j = 0; j < p; j++) {
            const double scale = i == j ? cov[i * p + i] : volatilities[i] * volatilities[j];
            correlations[i * p + j] = cov[i * p + j] / scale;
        }
}

static double expected_return(size_t p, const double *weights, const double *means,
                              double riskfree) {
    double excess = 0;
    for (size_t i = 0; i < p; i++)
        excess += isnan(means[i]) ? 0 * weights[i] : weights[i] * (means[i] - riskfree);
    return riskfree + excess;
}

fmrsv_status fmrsv_forecast_results(fmrsv_dataset *self, const fmrsv_dataset *scores,
                                    const fmrsv_results *results, fmrsv_error *error) {
    copy_axes(self, scores);
    copy_arrays(self, scores);
    double *volatilities = fmrsv_add_array(self, FMRSV_ARRAY(forecast_volatility));
    double *correlations = fmrsv_add_array(self, FMRSV_ARRAY(forecast_correlation));
    double *means = fmrsv_add_array(self, FMRSV_ARRAY(portfolio_mean));
    FMRSV_TRY(fmrsv_dataset_check(self, error));
    const size_t p = results->assets;
    const double horizon = fmrsv_get_number(scores, FMRSV_NUMBER(horizon));
    fmrsv_set_number(self, FMRSV_NUMBER(horizon), horizon);
    fmrsv_set_number(self, FMRSV_NUMBER(periods_per_year),
                     fmrsv_get_number(scores, FMRSV_NUMBER(periods_per_year)));
    for (size_t m = 0; m < results->models; m++) {
        split_covariance(p, results->forecast_cov + m * p * p, volatilities + m * p,
                         correlations + m * p * p);
        for (size_t at = m * results->portfolios; at < (m + 1) * results->portfolios; at++)
            means[at] =
                expected_return(p, results->weights + at * p, results->forecast_mean + m * p,
                                horizon * *results->riskfree);
    }
    return FMRSV_OK;
}
