#include "evaluate/score.h"

#include <math.h>
#include <string.h>

#include "base/numeric/dense.h"
#include "evaluate/portfolio/loss.h"
#include "evaluate/record.h"
#include "panel/matrix.h"
#include "stats/jackknife.h"
#include "stats/matrix.h"

typedef struct {
    fmrsv_scores *scores;
    const fmrsv_results *results; /* theirs */
    const fmrsv_outcome *outcome;
    fmrsv_portfolios *portfolios;
    double horizon;
    double *scratch; /* [2][assets][assets] */
    double *blocks;  /* [2][packed] */
    size_t model;    /* the one in hand */
    const fmrsv_forecast *forecast;
} scorer;

static double *loss_of(const scorer *self, size_t loss) {
    return fmrsv_scores_loss(self->scores, self->model, loss, 0);
}

static void record_data(const scorer *self, const fmrsv_window *window) {
    const fmrsv_results *r = self->results;
    const fmrsv_outcome *outcome = self->outcome;
    const size_t p = r->assets;
    *r->riskfree = window->riskfree;
    *r->window_days = (double)window->days;
    for (size_t i = 0; i < p; i++)
        r->in_universe[i] = 1;
    if (r->bias_scale)
        memcpy(r->bias_scale, outcome->bias.scale, p * sizeof(double));
    if (r->bias_shift)
        fmrsv_unpack(p, outcome->bias.shift, r->bias_shift);
    if (outcome->returns)
        memcpy(r->returns, outcome->returns, p * sizeof(double));
    if (outcome->returns && r->realized_cov)
        fmrsv_unpack(p, outcome->realized, r->realized_cov);
}

static void record_posterior(const scorer *self, const fmrsv_window *window) {
    const fmrsv_results *r = self->results;
    const fmrsv_posterior *posterior = self->forecast->posterior;
    const size_t m = self->model;
    r->converged[m] = fmrsv_posterior_converged(posterior);
    r->min_ess[m] = posterior->min_ess;
    r->max_rhat[m] = posterior->max_rhat;
    r->max_variance_error[m] = fmrsv_posterior_variance_error(posterior);
    r->draws[m] = (double)posterior->draws;
    r->burnin[m] = (double)posterior->burnin;
    r->retries[m] = (double)posterior->retries;
    r->instruction_set[m] = posterior->isa;
    for (size_t i = 0, at = m * r->parameters; i < r->parameters; i++, at++) {
        const fmrsv_summary *summary = &posterior->parameters[i];
        r->posterior_mean[at] = summary->mean;
        r->posterior_sd[at] = summary->sd;
        r->posterior_mcse[at] = summary->mcse;
        r->posterior_lower[at] = summary->lower;
        r->posterior_upper[at] = summary->upper;
        r->posterior_ess[at] = summary->ess_bulk;
        r->posterior_rhat[at] = summary->rhat;
    }
    if (!fmrsv_posterior_converged(posterior))
        self->scores->remarks[m] = fmrsv_posterior_slowest(posterior, window, &self->scores->pool);
    else if (fmrsv_scores_unsettled(self->scores, m, 0))
        self->scores->remarks[m] =
            fmrsv_posterior_least_settled(posterior, window, &self->scores->pool);
}

static void record_moments(const scorer *self) {
    const fmrsv_results *r = self->results;
    const size_t p = r->assets, m = self->model;
    memcpy(r->forecast_mean + m * p, self->forecast->means, p * sizeof(double));
    fmrsv_forecast_errors(self->forecast, r->forecast_mean_mcse + m * p, self->scratch);
    r->degrees_of_freedom[m] = self->forecast->degrees_of_freedom;
    if (!r->forecast_cov)
        return;
    fmrsv_unpack(p, self->forecast->covs, r->forecast_cov + m * p * p);
    fmrsv_unpack(p, self->scratch, r->forecast_cov_mcse + m * p * p);
}

static void keep_forecast(const scorer *self, fmrsv_kept_forecast *kept) {
    kept->cov = self->forecast->covs;
    if (self->forecast->posterior && self->forecast->distribution == &fmrsv_posterior_distribution)
        kept->mixture = *self->forecast->posterior;
}

/* The regression of each asset on the forecaster's market, under its forecast. */
static void record_market(const scorer *self) {
    const fmrsv_results *r = self->results;
    const fmrsv_forecast *forecast = self->forecast;
    const size_t p = r->assets, first = self->model * p;
    double *covariances = self->scratch;
    fmrsv_packed_product(p, forecast->covs, forecast->market_weights, covariances);
    const double variance = fmrsv_dot(p, forecast->market_weights, covariances);
    for (size_t i = 0; i < p; i++) {
        r->market_weight[first + i] = forecast->market_weights[i];
        r->market_loading[first + i] = covariances[i] / variance;
        r->market_share[first + i] = covariances[i] / variance * covariances[i] /
                                     forecast->covs[fmrsv_packed_index(p, i, i)];
    }
}

static void record_portfolio(const scorer *self, size_t portfolio) {
    const fmrsv_results *r = self->results;
    const fmrsv_position_record record = {.model = self->model,
                                          .portfolio = portfolio,
                                          .forecast = self->forecast,
                                          .weights =
                                              self->portfolios->weights + portfolio * r->assets,
                                          .returns = self->outcome->earned};
    fmrsv_record_portfolio(self->scores, &record, self->scratch);
    r->target_missed[self->model * r->portfolios + portfolio] = self->portfolios->missed[portfolio];
}

static const double *cov_of(const scorer *self, size_t version) {
    return self->forecast->covs + version * fmrsv_packed_size(self->forecast->assets);
}

static fmrsv_status choose_weights(const scorer *self, size_t version, fmrsv_error *error) {
    const size_t p = self->forecast->assets;
    double *mean = self->scratch; /* of a day, as the targets and the rate are */
    for (size_t i = 0; i < p; i++)
        mean[i] = self->forecast->means[version * p + i] / self->horizon;
    return fmrsv_portfolios_choose(self->portfolios, mean, cov_of(self, version),
                                   *self->results->riskfree, error);
}

/* With the weights that were last chosen. The matrices are compared in the assets that were seen.
 */
static void score_version(const scorer *self, size_t version) {
    const size_t p = self->results->assets;
    const double *realized = self->outcome->realized;
    for (size_t k = 0; k < self->portfolios->count; k++)
        loss_of(self, FMRSV_LOSS_PORTFOLIOS + k)[version] = fmrsv_quadratic_form(
            p, self->portfolios->weights + k * p, self->outcome->earned_realized);
    double *forecast_block = self->blocks, *realized_block = self->blocks + fmrsv_packed_size(p);
    const size_t seen = fmrsv_matrix_block(p, realized, realized, realized_block);
    if (seen == 0)
        return;
    fmrsv_matrix_block(p, realized, cov_of(self, version), forecast_block);
    if (self->outcome->definite)
        loss_of(self, FMRSV_LOSS_QLIKE)[version] =
            fmrsv_qlike(seen, forecast_block, realized_block, self->scratch);
    loss_of(self, FMRSV_LOSS_FROBENIUS)[version] =
        fmrsv_frobenius(seen, forecast_block, realized_block);
}

/* A replicate that cannot be scored stays NaN, which makes the error unknown. A forecast without
 * replicates stands in for them itself, which makes the error 0. */
static fmrsv_status score_versions(const scorer *self, fmrsv_error *error) {
    const fmrsv_forecast *forecast = self->forecast;
    double *log_scores = loss_of(self, FMRSV_LOSS_LOG_SCORE);
    FMRSV_TRY(forecast->distribution->log_densities(forecast, self->outcome->returns, self->scratch,
                                                    log_scores, error));
    for (size_t version = 0; version < forecast->versions; version++) {
        log_scores[version] = -log_scores[version];
        if (version == 0 || choose_weights(self, version, NULL) == FMRSV_OK)
            score_version(self, version);
    }
    for (size_t loss = 0; loss < self->results->losses; loss++)
        for (size_t version = forecast->versions; version < FMRSV_VERSIONS; version++)
            loss_of(self, loss)[version] = loss_of(self, loss)[0];
    return FMRSV_OK;
}

static void record_losses(const scorer *self) {
    const fmrsv_results *r = self->results;
    const size_t m = self->model;
    r->qlike[m] = *loss_of(self, FMRSV_LOSS_QLIKE);
    r->frobenius[m] = *loss_of(self, FMRSV_LOSS_FROBENIUS);
    r->log_density[m] = -*loss_of(self, FMRSV_LOSS_LOG_SCORE);
    for (size_t k = 0, at = m * r->portfolios; k < r->portfolios; k++, at++) {
        const double *versions = loss_of(self, FMRSV_LOSS_PORTFOLIOS + k);
        r->realized_variance[at] = versions[0];
        r->realized_variance_mcse[at] =
            sqrt(fmrsv_jackknife_variance(FMRSV_BATCHES, versions + 1, 1));
    }
}

/* After FMRSV_ERR_NUMERIC nothing of the forecast is recorded. */
static fmrsv_status score_forecaster(scorer *self, fmrsv_information *known, fmrsv_error *error) {
    const fmrsv_forecaster *forecaster = fmrsv_models_at(&self->scores->job->model, self->model);
    FMRSV_TRY(fmrsv_forecast_by(forecaster, known, &self->forecast, error));
    FMRSV_TRY(choose_weights(self, 0, error));
    record_moments(self);
    if (self->forecast->market_weights)
        record_market(self);
    for (size_t k = 0; k < self->portfolios->count; k++)
        record_portfolio(self, k);
    if (self->forecast->posterior)
        record_posterior(self, &known->window);
    if (self->scores->kept.assets)
        keep_forecast(self, &self->scores->kept.forecasts[self->model]);
    if (self->outcome->returns) {
        FMRSV_TRY(score_versions(self, error));
        record_losses(self);
    }
    return FMRSV_OK;
}

fmrsv_status fmrsv_score_window(fmrsv_scores *scores, fmrsv_information *known,
                                const fmrsv_outcome *outcome, fmrsv_portfolios *portfolios,
                                const fmrsv_interrupt *interrupt, fmrsv_error *error) {
    const size_t p = scores->results.assets;
    scorer self = {.scores = scores,
                   .results = &scores->results,
                   .outcome = outcome,
                   .portfolios = portfolios,
                   .horizon = (double)known->horizon,
                   .scratch = FMRSV_NEW(&scores->pool, double, 2 * p * p),
                   .blocks = FMRSV_NEW(&scores->pool, double, 2 * fmrsv_packed_size(p))};
    if (scores->job->portfolio.max_turnover > 0)
        scores->kept =
            (fmrsv_kept_day){p, scores->results.models, (double *)outcome->earned,
                             (double *)outcome->earned_realized,
                             FMRSV_NEW(&scores->pool, fmrsv_kept_forecast, scores->results.models)};
    FMRSV_TRY(fmrsv_pool_check(&scores->pool, error));
    record_data(&self, &known->window);
    for (self.model = 0; self.model < scores->results.models; self.model++) {
        if (fmrsv_interrupted(interrupt))
            return fmrsv_fail(error, FMRSV_STOPPED, "stopped");
        fmrsv_error cause = {0};
        const fmrsv_status status = score_forecaster(&self, known, &cause);
        if (status != FMRSV_OK && status != FMRSV_ERR_NUMERIC)
            return fmrsv_fail(error, status, "%s", cause.message);
        scores->results.failed[self.model] = status != FMRSV_OK;
        if (status != FMRSV_OK)
            scores->remarks[self.model] = fmrsv_pool_printf(&scores->pool, "%s", cause.message);
    }
    return fmrsv_pool_check(&scores->pool, error);
}
