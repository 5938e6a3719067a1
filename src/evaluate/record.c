#include "evaluate/record.h"

#include <math.h>

#include "base/numeric/dense.h"
#include "stats/calibration.h"
#include "stats/matrix.h"

void fmrsv_record_portfolio(const fmrsv_scores *scores, const fmrsv_position_record *record,
                            double *scratch) {
    const fmrsv_results *r = &scores->results;
    const fmrsv_forecast *forecast = record->forecast;
    const double *weights = record->weights;
    const size_t p = forecast->assets, row = record->model * r->portfolios + record->portfolio;
    const size_t at = row * r->days + record->day;
    const double variance = r->forecast_variance[at] =
        fmrsv_quadratic_form(p, weights, forecast->covs);
    double cash = 1;
    fmrsv_packed_product(p, forecast->covs, weights, scratch);
    for (size_t i = 0; i < p; i++) {
        const size_t cell = at * r->assets + (record->universe ? record->universe->assets[i] : i);
        r->weights[cell] = weights[i];
        r->risk_contribution[cell] = variance > 0 ? weights[i] * scratch[i] / variance : 0;
        cash -= weights[i];
    }
    const double interest = cash * r->riskfree[record->day] * (double)scores->job->backtest.horizon;
    if (record->returns)
        r->portfolio_return[at] = interest + fmrsv_dot(p, weights, record->returns);
    for (size_t l = 0; l < r->levels; l++) {
        const double level = scores->job->evaluation.risk_levels.items[l];
        const fmrsv_risk risk = forecast->distribution->risk(forecast, weights, interest, level);
        r->value_at_risk[(row * r->levels + l) * r->days + record->day] = risk.value_at_risk;
        r->expected_shortfall[(row * r->levels + l) * r->days + record->day] =
            risk.expected_shortfall;
    }
}

void fmrsv_record_performance(const fmrsv_scores *scores, size_t row, const fmrsv_track *track,
                              double periods_per_year) {
    const fmrsv_results *r = &scores->results;
    const fmrsv_performance performance =
        fmrsv_track_performance(track, periods_per_year, scores->job->portfolio.cost);
    r->annual_return[row] = performance.annual_return;
    r->annual_volatility[row] = performance.annual_volatility;
    r->annual_cost[row] = performance.annual_cost;
    r->sharpe_ratio[row] = performance.sharpe_ratio;
    r->max_drawdown[row] = performance.max_drawdown;
    r->mean_turnover[row] = performance.mean_turnover;
}

fmrsv_status fmrsv_record_calibration(const fmrsv_scores *scores, size_t row, size_t count,
                                      const double *returns, const double *variances,
                                      double periods_per_year, fmrsv_error *error) {
    const fmrsv_results *r = &scores->results;
    fmrsv_calibration found;
    FMRSV_TRY(fmrsv_calibrate(count, returns, variances, &found, error));
    r->annual_forecast_volatility[row] = sqrt(periods_per_year) * found.forecast;
    r->annual_real_volatility[row] = sqrt(periods_per_year) * found.real;
    r->volatility_ratio[row] = found.ratio;
    r->volatility_ratio_lower[row] = found.lower;
    r->volatility_ratio_upper[row] = found.upper;
    return FMRSV_OK;
}
