/* A market factor and residuals whose loadings, variances and correlations all move, averaged with
 * a plain view of the same data. docs/dynamic.md gives the method. */
#include "forecast/forecasters/dynamic/views.h"

enum { SHORTEST_WINDOW = 60 };

/* From returns alone only the variances were taken towards their means. Over a long horizon the
 * loadings and correlations go there too, so the sample covariance gets a share, if it is sound. */
static void revert_to_sample(const fmrsv_views *views, double *cov) {
    const fmrsv_sample *sample = &views->sample;
    const double soundness = (double)sample->days / (double)(sample->days + 4 * sample->assets);
    const double share = (1 - fmrsv_share_kept(sample->horizon)) * soundness / 2;
    for (size_t k = 0; k < fmrsv_packed_size(sample->assets); k++)
        cov[k] += share * (views->sample_cov[k] - cov[k]);
}

static fmrsv_status forecast_dynamic(fmrsv_information *known, fmrsv_forecast *forecast,
                                     fmrsv_pool *scratch, fmrsv_error *error) {
    const size_t p = forecast->assets;
    double *weights = FMRSV_NEW(&known->pool, double, p);
    double *work = FMRSV_NEW(scratch, double, (p + 2) * p);
    FMRSV_TRY(fmrsv_pool_check(&known->pool, error));
    fmrsv_views views;
    FMRSV_TRY(fmrsv_views_init(&views, known, scratch, error));
    const size_t used = views.sample.space.used;
    FMRSV_TRY(views.sample.matrices.values ? fmrsv_views_from_realized(&views, error)
                                           : fmrsv_views_from_returns(&views, error));
    views.sample.space.used = used;
    fmrsv_views_average(&views, views.checkpoints.count, forecast->covs, work);
    if (views.sample_cov)
        revert_to_sample(&views, forecast->covs);
    for (size_t i = 0; i < p; i++)
        weights[i] = views.weights[i];
    forecast->market_weights = weights;
    forecast->distribution = &fmrsv_student_distribution;
    return fmrsv_views_fit_tails(&views, &forecast->degrees_of_freedom, error);
}

const fmrsv_forecaster fmrsv_forecaster_dynamic = {
    .name = "dynamic",
    .description =
        "A market factor and residuals, whose loadings, variances and correlations all move.",
    .forecast = forecast_dynamic,
    .rcov = FMRSV_RCOV_IF_ANY,
    .min_days = SHORTEST_WINDOW};
