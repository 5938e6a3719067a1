/* Portfolios that are held from one rebalancing to the next, and drift in between. */
#include <math.h>

#include "evaluate/limit.h"
#include "evaluate/reduce.h"

typedef struct {
    double *weights; /* [assets]: shares of wealth now; the rest is cash */
    double wealth;
    bool invested;
    fmrsv_track track;

    /* For each day so far that had a forecast: the return before costs, and its forecast variance.
     */
    size_t judged;
    double *returns, *variances;
} account;

typedef struct {
    fmrsv_scores *scores;
    const fmrsv_results *results;
    size_t first, days; /* of the panel, from the first forecast on */
    double year;
    size_t model;
    account *accounts; /* [portfolios] */
} investor;

/* Without a forecast it keeps what it has, but for the assets that have left the universe. Returns
 * the share of wealth that was traded. */
static double trade(const investor *self, account *one, size_t at, size_t date) {
    const fmrsv_results *r = self->results;
    const bool forecast = r->failed[self->model * r->days + date] == 0;
    double turnover = 0;
    for (size_t i = 0; i < r->assets; i++) {
        const double kept = r->in_universe[date * r->assets + i] == 1 ? one->weights[i] : 0;
        const double weight = forecast ? r->weights[at * r->assets + i] : kept;
        turnover += fabs(weight - one->weights[i]);
        one->weights[i] = weight;
    }
    if (!one->invested) { /* the first position is given, not bought */
        one->invested = forecast;
        return 0;
    }
    fmrsv_track_trade(&one->track, turnover);
    return turnover;
}

/* Returns the day's growth of wealth. If that is not above 0, nothing is left. */
static double drift(const investor *self, account *one, size_t day) {
    const fmrsv_panel *panel = self->scores->panel;
    double cash = 1, growth = 0;
    for (size_t i = 0; i < panel->assets; i++) {
        const double y = panel->returns[day * panel->assets + i];
        cash -= one->weights[i];
        growth += one->weights[i] *= isnan(y) ? 1 : exp(y / 100);
    }
    growth += cash * exp(panel->riskfree[day - 1] / 100);
    for (size_t i = 0; i < panel->assets; i++)
        one->weights[i] = growth > 0 ? one->weights[i] / growth : 0;
    return fmax(growth, 0);
}

static void hold(const investor *self, size_t portfolio, size_t date) {
    const fmrsv_results *r = self->results;
    const fmrsv_job *job = self->scores->job;
    const size_t row = self->model * r->portfolios + portfolio, at = row * r->days + date;
    const size_t end = date + 1 < r->days ? fmrsv_scores_first_day(self->scores, date + 1)
                                          : self->first + self->days;
    account *one = &self->accounts[portfolio];
    const double before = one->wealth;
    r->turnover[at] = trade(self, one, at, date);
    double kept = fmax(1 - r->turnover[at] * job->portfolio.cost / 1e4, 0);
    for (size_t day = fmrsv_scores_first_day(self->scores, date); day < end; day++, kept = 1) {
        const double growth = drift(self, one, day);
        r->wealth[row * self->days + day - self->first] = one->wealth *= kept * growth;
        fmrsv_track_add(&one->track, 100 * log(kept * growth),
                        self->scores->panel->riskfree[day - 1]);
        if (r->compared[date] == 1 && growth > 0) {
            one->returns[one->judged] = 100 * log(growth);
            one->variances[one->judged++] =
                r->forecast_variance[at] / (double)job->backtest.horizon;
        }
    }
    r->net_return[at] = one->wealth > 0 ? 100 * log(one->wealth / before) : NAN;
    r->drawdown[at] = fmrsv_track_drawdown(&one->track);
}

static fmrsv_status limit_turnover(const investor *self, size_t date, fmrsv_error *error) {
    const fmrsv_results *r = self->results;
    if (self->scores->job->portfolio.max_turnover == 0 || !self->accounts[0].invested ||
        r->failed[self->model * r->days + date] == 1)
        return FMRSV_OK;
    fmrsv_limiter limiter;
    const fmrsv_status status =
        fmrsv_limiter_init(&limiter, self->scores, self->model, date, error);
    for (size_t k = 0; status == FMRSV_OK && k < r->portfolios; k++)
        fmrsv_limiter_apply(&limiter, k, self->accounts[k].weights);
    fmrsv_limiter_free(&limiter);
    return status;
}

static fmrsv_status follow_model(investor *self, fmrsv_pool *pool, fmrsv_error *error) {
    const fmrsv_results *r = self->results;
    self->accounts = FMRSV_NEW(pool, account, r->portfolios);
    for (size_t k = 0; self->accounts && k < r->portfolios; k++)
        self->accounts[k] = (account){FMRSV_NEW(pool, double, r->assets), .wealth = 1,
                                      .returns = FMRSV_NEW(pool, double, self->days),
                                      .variances = FMRSV_NEW(pool, double, self->days)};
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    for (size_t date = 0; date < r->days; date++) {
        FMRSV_TRY(limit_turnover(self, date, error));
        for (size_t k = 0; k < r->portfolios; k++)
            hold(self, k, date);
    }
    for (size_t k = 0, row = self->model * r->portfolios; k < r->portfolios; k++, row++) {
        const account *one = &self->accounts[k];
        fmrsv_record_performance(self->scores, row, &one->track, self->year);
        FMRSV_TRY(fmrsv_record_calibration(self->scores, row, one->judged, one->returns,
                                           one->variances, self->year, error));
    }
    return FMRSV_OK;
}

fmrsv_status fmrsv_reduce_holding(fmrsv_scores *scores, fmrsv_error *error) {
    const size_t first = fmrsv_scores_first_day(scores, 0);
    investor self = {scores, &scores->results, first, scores->panel->days - first,
                     .year = fmrsv_get_number(&scores->dataset, FMRSV_NUMBER(periods_per_year))};
    fmrsv_add_dates(&scores->dataset, FMRSV_AXIS(day), self.days, scores->panel->dates + first);
    scores->results.wealth = fmrsv_add_array(&scores->dataset, FMRSV_ARRAY(wealth));
    fmrsv_status status = fmrsv_dataset_check(&scores->dataset, error);
    for (; status == FMRSV_OK && self.model < scores->results.models; self.model++) {
        fmrsv_pool pool = {0};
        if (fmrsv_scores_have_model(scores, self.model))
            status = follow_model(&self, &pool, error);
        fmrsv_pool_free(&pool);
    }
    return status;
}
