/* The paper's three models, which forecast by their posterior predictive distributions. */
#include "forecast/forecaster.h"

/* All the draws of a chain tell its errors better than a few batches do. */
static fmrsv_status forecast_from_draws(fmrsv_information *known, fmrsv_forecast *forecast,
                                        fmrsv_pool *scratch, fmrsv_error *error) {
    (void)scratch;
    forecast->mixture = FMRSV_NEW(&known->pool, double, 2 * forecast->posterior->predictive_draws);
    forecast->distribution = &fmrsv_posterior_distribution;
    forecast->mean_errors = forecast->posterior->mean_mcse;
    forecast->cov_errors = forecast->posterior->cov_mcse;
    return fmrsv_pool_check(&known->pool, error);
}

const fmrsv_forecaster fmrsv_forecaster_fmrsv = {
    .name = "fmrsv",
    .description = "Yamauchi and Omori's factor stochastic volatility model, with realized "
                   "covariances and leverage.",
    .forecast = forecast_from_draws,
    .model = &fmrsv_models[FMRSV_MODEL_FMRSV]};

const fmrsv_forecaster fmrsv_forecaster_fmrsv_nl = {
    .name = "fmrsv-nl",
    .description = "Yamauchi and Omori's model without leverage.",
    .forecast = forecast_from_draws,
    .model = &fmrsv_models[FMRSV_MODEL_FMRSV_NL]};

const fmrsv_forecaster fmrsv_forecaster_fmsv = {
    .name = "fmsv",
    .description = "Yamauchi and Omori's model without realized covariances.",
    .forecast = forecast_from_draws,
    .model = &fmrsv_models[FMRSV_MODEL_FMSV]};
