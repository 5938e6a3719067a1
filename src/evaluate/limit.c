#include "evaluate/limit.h"

#include <math.h>

#include "base/numeric/dense.h"

static void recall_forecast(fmrsv_limiter *self) {
    const fmrsv_results *r = &self->scores->results;
    const size_t at = self->model * r->days + self->day, p = r->assets;
    const fmrsv_posterior *mixture = &self->kept.forecasts[self->model].mixture;
    fmrsv_forecast *forecast = &self->forecast;
    fmrsv_universe_gather(&self->universe, r->forecast_mean + at * p, forecast->means);
    forecast->covs = self->kept.forecasts[self->model].cov;
    forecast->degrees_of_freedom = r->degrees_of_freedom[at];
    forecast->posterior = mixture;
    forecast->mixture = FMRSV_NEW(&self->pool, double, 2 * mixture->predictive_draws);
    if (mixture->predictive_draws)
        forecast->distribution = &fmrsv_posterior_distribution;
    else if (!isnan(forecast->degrees_of_freedom))
        forecast->distribution = &fmrsv_student_distribution;
}

fmrsv_status fmrsv_limiter_init(fmrsv_limiter *self, fmrsv_scores *scores, size_t model, size_t day,
                                fmrsv_error *error) {
    const fmrsv_results *r = &scores->results;
    *self = (fmrsv_limiter){scores, day, .model = model};
    fmrsv_pool *pool = &self->pool;
    self->universe.assets = FMRSV_NEW(pool, size_t, r->assets);
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    for (size_t i = 0; i < r->assets; i++)
        if (r->in_universe[day * r->assets + i] == 1)
            self->universe.assets[self->universe.count++] = i;
    const size_t p = self->universe.count;
    self->forecast = (fmrsv_forecast){.assets = p,
                                      .versions = 1,
                                      .means = FMRSV_NEW(pool, double, p),
                                      .distribution = &fmrsv_normal_distribution};
    self->held = FMRSV_NEW(pool, double, p);
    self->wanted = FMRSV_NEW(pool, double, p);
    self->weights = FMRSV_NEW(pool, double, p);
    self->scratch = FMRSV_NEW(pool, double, p);
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    FMRSV_TRY(fmrsv_scores_recall(scores, day, &self->kept, pool, error));
    recall_forecast(self);
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    return fmrsv_portfolios_init(&self->portfolios, &scores->job->portfolio, p, error);
}

/* The versions move with the estimate, so the Monte Carlo error stays that of the free weights. */
static void score_again(const fmrsv_limiter *self, size_t portfolio, const double *realized) {
    const fmrsv_results *r = &self->scores->results;
    double *versions =
        fmrsv_scores_loss(self->scores, self->model, FMRSV_LOSS_PORTFOLIOS + portfolio, self->day);
    const double variance = fmrsv_quadratic_form(self->universe.count, self->weights, realized);
    for (size_t v = FMRSV_VERSIONS; v-- > 0;)
        versions[v] = variance + (versions[v] - versions[0]);
    r->realized_variance[(self->model * r->portfolios + portfolio) * r->days + self->day] =
        variance;
}

void fmrsv_limiter_apply(fmrsv_limiter *self, size_t portfolio, const double *held) {
    const fmrsv_results *r = &self->scores->results;
    const fmrsv_kept_day *kept = &self->kept;
    const size_t at = (self->model * r->portfolios + portfolio) * r->days + self->day;
    fmrsv_universe_gather(&self->universe, held, self->held);
    fmrsv_universe_gather(&self->universe, r->weights + at * r->assets, self->wanted);
    if (!fmrsv_portfolios_limit_turnover(&self->portfolios, portfolio, self->forecast.covs,
                                         self->held, self->wanted, self->weights))
        return;
    const fmrsv_position_record record = {self->day,       self->model,     portfolio,
                                          &self->universe, &self->forecast, self->weights,
                                          kept->returns};
    fmrsv_record_portfolio(self->scores, &record, self->scratch);
    if (self->portfolios.kinds[portfolio] == FMRSV_TARGET)
        r->target_missed[at] = 1;
    if (kept->returns)
        score_again(self, portfolio, kept->realized);
}

void fmrsv_limiter_free(fmrsv_limiter *self) {
    fmrsv_portfolios_free(&self->portfolios);
    fmrsv_pool_free(&self->pool);
}
