/* The baselines that are averages over the window. */
#include <math.h>
#include <string.h>

#include "base/numeric/dense.h"
#include "forecast/forecaster.h"
#include "forecast/history.h"

/* Towards a multiple of the identity: Ledoit and Wolf (2004), "A well-conditioned estimator for
 * large-dimensional covariance matrices". */
static void shrunk_cov(const fmrsv_residuals *residuals, double *cov) {
    const size_t p = residuals->assets, packed = fmrsv_packed_size(p);
    const double days = (double)residuals->days;
    fmrsv_residuals_cov(residuals, cov);
    double level = 0, squares = 2 * fmrsv_dot(packed, cov, cov), fourths = 0;
    for (size_t i = 0; i < p; i++) {
        const double variance = cov[fmrsv_packed_index(p, i, i)];
        level += variance / (double)p;
        squares -= variance * variance;
    }
    for (size_t t = 0; t < residuals->days; t++) {
        double length = fmrsv_dot(p, residuals->values + t * p, residuals->values + t * p);
        for (size_t i = 0; i < p; i++)
            length += residuals->unseen[t * p + i];
        fourths += length * length;
    }
    const double distance = squares - (double)p * level * level;
    const double noise = (fourths / days - squares) / days;
    const double shrinkage = noise < distance ? noise / distance : 1;
    for (size_t k = 0; k < packed; k++)
        cov[k] *= 1 - shrinkage;
    for (size_t i = 0; i < p; i++)
        cov[fmrsv_packed_index(p, i, i)] += shrinkage * level;
}

static fmrsv_status forecast_sample(fmrsv_information *known, fmrsv_forecast *forecast,
                                    fmrsv_pool *scratch, fmrsv_error *error) {
    fmrsv_residuals residuals;
    FMRSV_TRY(fmrsv_residuals_init(&residuals, &known->window, 3, scratch, error));
    shrunk_cov(&residuals, forecast->covs);
    return FMRSV_OK;
}

static fmrsv_status forecast_ewma(fmrsv_information *known, fmrsv_forecast *forecast,
                                  fmrsv_pool *scratch, fmrsv_error *error) {
    const double decay = known->ewma_decay;
    fmrsv_residuals residuals;
    FMRSV_TRY(fmrsv_residuals_init(&residuals, &known->window, 3, scratch, error));
    shrunk_cov(&residuals, forecast->covs);
    for (size_t t = 0; t < residuals.days; t++)
        fmrsv_residuals_blend(&residuals, t, decay, 1 - decay, forecast->covs);
    return FMRSV_OK;
}

static fmrsv_status forecast_ewma_rcov(fmrsv_information *known, fmrsv_forecast *forecast,
                                       fmrsv_pool *scratch, fmrsv_error *error) {
    const size_t packed = fmrsv_packed_size(known->window.assets);
    const double decay = known->ewma_decay;
    fmrsv_realized_days history;
    FMRSV_TRY(fmrsv_realized_days_init(&history, &known->window, 1, scratch, error));
    memcpy(forecast->covs, history.matrices[0], packed * sizeof(double));
    for (size_t t = 1; t < history.days; t++)
        for (size_t k = 0; k < packed; k++)
            forecast->covs[k] = decay * forecast->covs[k] + (1 - decay) * history.matrices[t][k];
    return FMRSV_OK;
}

const fmrsv_forecaster fmrsv_forecaster_sample = {
    .name = "sample",
    .description = "The window's sample covariance, shrunk as by Ledoit and Wolf (2004).",
    .forecast = forecast_sample};

const fmrsv_forecaster fmrsv_forecaster_ewma = {
    .name = "ewma",
    .description = "An exponential average of squared returns, as in RiskMetrics.",
    .forecast = forecast_ewma};

const fmrsv_forecaster fmrsv_forecaster_ewma_rcov = {
    .name = "ewma-rcov",
    .description = "An exponential average of realized covariances.",
    .forecast = forecast_ewma_rcov,
    .rcov = FMRSV_RCOV_NEEDED};
