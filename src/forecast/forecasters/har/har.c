#include "forecast/forecasters/har/har.h"

#include "forecast/forecaster.h"

static fmrsv_status regress(const fmrsv_window *window, const fmrsv_har_design *design, double *cov,
                            fmrsv_pool *pool, fmrsv_error *error) {
    double *volatilities = FMRSV_NEW(pool, double, window->assets);
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    fmrsv_realized_days history;
    FMRSV_TRY(fmrsv_realized_days_init(&history, window,
                                       FMRSV_REGRESSION_MIN_DAYS + design->ahead - 1, pool, error));
    FMRSV_TRY(fmrsv_har_volatilities(&history, design, volatilities, pool, error));
    FMRSV_TRY(fmrsv_har_correlations(&history, design, cov, pool, error));
    fmrsv_scale_both_sides(window->assets, volatilities, cov);
    return FMRSV_OK;
}

static fmrsv_status forecast_har(fmrsv_information *known, fmrsv_forecast *forecast,
                                 fmrsv_pool *scratch, fmrsv_error *error) {
    const fmrsv_har_design day_week_month = {3, {1, 5, 22}, false, known->horizon};
    return regress(&known->window, &day_week_month, forecast->covs, scratch, error);
}

static fmrsv_status forecast_har_panel(fmrsv_information *known, fmrsv_forecast *forecast,
                                       fmrsv_pool *scratch, fmrsv_error *error) {
    const fmrsv_har_design with_quarter = {4, {1, 5, 22, 66}, true, known->horizon};
    return regress(&known->window, &with_quarter, forecast->covs, scratch, error);
}

const fmrsv_forecaster fmrsv_forecaster_har = {
    .name = "har",
    .description = "Regressions of realized variances and correlations on their last day, week and "
                   "month, after Corsi (2009).",
    .forecast = forecast_har,
    .rcov = FMRSV_RCOV_NEEDED,
    .min_days = FMRSV_REGRESSION_MIN_DAYS,
    .fits_horizon = true};

const fmrsv_forecaster fmrsv_forecaster_har_panel = {
    .name = "har-panel",
    .description = "har, with slopes and terms that the assets share.",
    .forecast = forecast_har_panel,
    .rcov = FMRSV_RCOV_NEEDED,
    .min_days = FMRSV_REGRESSION_MIN_DAYS,
    .fits_horizon = true};
