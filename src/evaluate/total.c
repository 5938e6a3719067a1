/* Each portfolio over all the compared days. A row is one model's one portfolio. */
#include <math.h>

#include "evaluate/record.h"
#include "evaluate/reduce.h"
#include "stats/coverage.h"

static void add_up(const fmrsv_results *r, size_t row) {
    double total = 0, variance = 0, largest = 0, missed = 0;
    bool any = false;
    for (size_t t = 0, at = row * r->days; t < r->days; t++, at++) {
        if (r->compared[t] == 1)
            missed += r->target_missed[at];
        if (r->compared[t] == 1 && isfinite(r->realized_variance[at])) {
            total += r->realized_variance[at];
            variance += r->realized_variance_mcse[at] * r->realized_variance_mcse[at];
            largest = fmax(largest, r->realized_variance[at]);
            any = true;
        }
        r->cumulative_realized_variance[at] = total;
    }
    r->missed_days[row] = missed;
    if (any) {
        r->total_realized_variance[row] = total;
        r->total_realized_variance_mcse[row] = sqrt(variance);
        r->largest_day_share[row] = total > 0 ? largest / total : NAN;
    }
}

/* The share of wealth traded to get from the weights of one forecast, as its returns left them, to
 * those of another. */
static double traded(const fmrsv_results *r, size_t row, size_t last, size_t day) {
    const size_t p = r->assets, from = row * r->days + last, to = row * r->days + day;
    double sum = 0;
    for (size_t i = 0; i < p; i++) {
        const double weight = r->weights[from * p + i];
        const double growth = (r->returns[last * p + i] - r->portfolio_return[from]) / 100;
        sum += fabs(r->weights[to * p + i] - (weight == 0 ? 0 : weight * exp(growth)));
    }
    return sum;
}

/* Without rebalancing, the forecasts that count are treated as consecutive. `scratch` is [2][days].
 */
static fmrsv_status follow(const fmrsv_scores *scores, size_t row, const bool *counted,
                           double *scratch, fmrsv_error *error) {
    const fmrsv_results *r = &scores->results;
    const double horizon = (double)scores->job->backtest.horizon;
    const double year =
        fmrsv_get_number(&scores->dataset, FMRSV_NUMBER(periods_per_year)) / horizon;
    double *returns = scratch, *variances = scratch + r->days;
    fmrsv_track track = {0};
    size_t count = 0;
    for (size_t t = 0, last = 0, at = row * r->days; t < r->days; t++, at++) {
        if (!counted[t])
            continue;
        r->turnover[at] = count ? traded(r, row, last, t) : 0;
        if (count)
            fmrsv_track_trade(&track, r->turnover[at]);
        r->net_return[at] =
            r->portfolio_return[at] - r->turnover[at] * scores->job->portfolio.cost / 100;
        fmrsv_track_add(&track, r->net_return[at], horizon * r->riskfree[t]);
        r->drawdown[at] = fmrsv_track_drawdown(&track);
        returns[count] = r->portfolio_return[at];
        variances[count++] = r->forecast_variance[at];
        last = t;
    }
    fmrsv_record_performance(scores, row, &track, year);
    return fmrsv_record_calibration(scores, row, count, returns, variances, year, error);
}

/* `cell` is in an array of [row][level]. */
static void test_risk(const fmrsv_results *r, size_t cell, const bool *counted, double level) {
    const double *returns = r->portfolio_return + cell / r->levels * r->days;
    fmrsv_violations violations = {0};
    double lost = 0, expected = 0;
    for (size_t t = 0, at = cell * r->days; t < r->days; t++, at++) {
        if (!counted[t])
            continue;
        fmrsv_violations_add(&violations, -returns[t] > r->value_at_risk[at]);
        if (violations.last) {
            lost -= returns[t];
            expected += r->expected_shortfall[at];
        }
    }
    const fmrsv_coverage coverage = fmrsv_coverage_test(&violations, level);
    r->violation_rate[cell] = (double)violations.violations / (double)violations.days;
    r->kupiec_pvalue[cell] = coverage.kupiec;
    r->christoffersen_pvalue[cell] = coverage.independence;
    r->conditional_coverage_pvalue[cell] = coverage.conditional;
    r->shortfall_ratio[cell] = violations.violations ? lost / expected : NAN;
}

/* The compared forecasts whose portfolios have a return, each from the end of the last. Returns how
 * many.
 */
static double choose_periods(const fmrsv_scores *self, bool *counted) {
    const fmrsv_results *r = &self->results;
    double count = 0;
    for (size_t t = 0, free_from = 0; t < r->days; t++) {
        const size_t first = fmrsv_scores_first_day(self, t);
        counted[t] = r->compared[t] == 1 && first >= free_from;
        for (size_t m = 0; m < r->models; m++)
            if (r->failed[m * r->days + t] == 0 &&
                isnan(r->portfolio_return[m * r->portfolios * r->days + t]))
                counted[t] = false;
        free_from = counted[t] ? first + self->job->backtest.horizon : free_from;
        count += counted[t];
    }
    return count;
}

fmrsv_status fmrsv_reduce_portfolios(fmrsv_scores *self, fmrsv_error *error) {
    const fmrsv_results *r = &self->results;
    bool *counted = FMRSV_NEW(&self->pool, bool, r->days);
    double *scratch = FMRSV_NEW(&self->pool, double, 2 * r->days);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    *r->return_days = choose_periods(self, counted);
    for (size_t row = 0; row < r->models * r->portfolios; row++) {
        if (!fmrsv_scores_have_model(self, row / r->portfolios))
            continue;
        add_up(r, row);
        if (*r->return_days == 0)
            continue;
        if (!self->job->backtest.rebalancing.rhythm)
            FMRSV_TRY(follow(self, row, counted, scratch, error));
        for (size_t l = 0; l < r->levels; l++)
            test_risk(r, row * r->levels + l, counted, self->job->evaluation.risk_levels.items[l]);
    }
    return FMRSV_OK;
}
