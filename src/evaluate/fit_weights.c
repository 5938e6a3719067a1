#include "evaluate/fit_weights.h"

#include "base/numeric/dense.h"
#include "evaluate/portfolio/portfolio.h"
#include "results/handle.h"

static fmrsv_status choose(const fmrsv_dataset *fit, const fmrsv_portfolio_settings *settings,
                           fmrsv_portfolios *chosen, fmrsv_error *error) {
    const fmrsv_array *mean = fmrsv_get_array(fit, FMRSV_ARRAY(forecast_forecast_mean));
    const double riskfree = *fmrsv_get_array(fit, FMRSV_ARRAY(forecast_riskfree))->values;
    FMRSV_TRY(fmrsv_portfolios_init(chosen, settings, mean->size, error));
    double *cov = FMRSV_NEW(&chosen->pool, double, fmrsv_packed_size(mean->size));
    FMRSV_TRY(fmrsv_pool_check(&chosen->pool, error));
    fmrsv_pack(mean->size, fmrsv_get_array(fit, FMRSV_ARRAY(forecast_forecast_cov))->values, cov);
    return fmrsv_portfolios_choose(chosen, mean->values, cov, riskfree, error);
}

static void record(const fmrsv_portfolios *chosen, fmrsv_dataset *fit) {
    fmrsv_add_labels(fit, FMRSV_AXIS(forecast_portfolio), chosen->count, chosen->labels);
    fmrsv_add_copy(fit, FMRSV_ARRAY(forecast_weights), chosen->weights);
    double *missed = fmrsv_add_array(fit, FMRSV_ARRAY(forecast_target_missed));
    for (size_t k = 0; missed && k < chosen->count; k++)
        missed[k] = chosen->missed[k];
}

fmrsv_status fmrsv_fit_add_weights(fmrsv_dataset *fit, const fmrsv_portfolio_settings *settings,
                                   fmrsv_error *error) {
    fmrsv_portfolios chosen = {0};
    const fmrsv_status status = choose(fit, settings, &chosen, error);
    if (status == FMRSV_OK)
        record(&chosen, fit);
    fmrsv_portfolios_free(&chosen);
    return status == FMRSV_OK ? fmrsv_dataset_check(fit, error) : status;
}
