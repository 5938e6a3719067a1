/* The average of fmrsv-rc, har and har-panel.
 *
 * Even weights have no estimation error, which is why they so often beat fitted ones (Smith and
 * Wallis, 2009). An average of covariances is larger than one of their logs or inverses, and qlike
 * punishes a large forecast less than a small one. */
#include "base/numeric/dense.h"
#include "forecast/forecaster.h"
#include "forecast/history.h"

/* Only the first part has more than one version. */
static void average(size_t size, const double *versions, const double *second, const double *third,
                    double *averages) {
    for (size_t k = 0; k < FMRSV_VERSIONS * size; k++)
        averages[k] = (versions[k] + second[k % size] + third[k % size]) / 3;
}

static fmrsv_status forecast_combined(fmrsv_information *known, fmrsv_forecast *forecast,
                                      fmrsv_pool *scratch, fmrsv_error *error) {
    (void)scratch;
    const fmrsv_forecast *corrected = NULL, *har = NULL, *panel = NULL;
    FMRSV_TRY(fmrsv_forecast_by(&fmrsv_forecaster_fmrsv_rc, known, &corrected, error));
    FMRSV_TRY(fmrsv_forecast_by(&fmrsv_forecaster_har, known, &har, error));
    FMRSV_TRY(fmrsv_forecast_by(&fmrsv_forecaster_har_panel, known, &panel, error));
    const size_t p = forecast->assets;
    average(p, corrected->means, har->means, panel->means, forecast->means);
    average(fmrsv_packed_size(p), corrected->covs, har->covs, panel->covs, forecast->covs);
    return FMRSV_OK;
}

const fmrsv_forecaster fmrsv_forecaster_combined = {
    .name = "combined",
    .description = "The average of fmrsv-rc, har and har-panel.",
    .forecast = forecast_combined,
    .model = &fmrsv_models[FMRSV_MODEL_FMRSV],
    .rcov = FMRSV_RCOV_NEEDED,
    .min_days = FMRSV_REGRESSION_MIN_DAYS,
    .fits_horizon = true};
