/* The printed tables of performance and of value at risk. */
#include "report/terminal/summary_parts.h"

#include "base/text/phrase.h"
#include "report/portfolio_tables.h"
#include "stats/compare.h"

void fmrsv_summary_performance(const fmrsv_dataset *data, fmrsv_screen *screen) {
    const bool held = fmrsv_portfolios_were_held(data);
    const double days = held ? (double)fmrsv_axis_length(data, FMRSV_AXIS(day))
                             : FMRSV_VALUE(data, return_days, 0) * fmrsv_horizon_of(data);
    const char *caveat = fmrsv_sampling_caveat(data);
    fmrsv_screen_gap(screen);
    fmrsv_screen_say(
        screen,
        "Performance over %.0f %sday%s, after costs of %g basis points (annualised; in "
        "percent, except the Sharpe ratio and the %s)",
        days, *caveat ? "sampled " : "", fmrsv_plural((size_t)days),
        fmrsv_get_number(data, FMRSV_NUMBER(cost_basis_points)),
        held || fmrsv_horizon_of(data) > 1 ? "turnover of a rebalancing" : "daily turnover");
    fmrsv_table table = {.plain_decimals = true};
    fmrsv_performance_table(data, "Sharpe", &table);
    fmrsv_screen_table(screen, &table);
}

void fmrsv_summary_calibration(const fmrsv_dataset *data, fmrsv_screen *screen) {
    fmrsv_screen_gap(screen);
    fmrsv_screen_say(
        screen,
        "Forecast and real volatility (percent a year), and their ratio with a 95%% interval");
    fmrsv_table table = {.plain_decimals = true};
    fmrsv_calibration_table(data, &table);
    fmrsv_screen_table(screen, &table);
}

static void fill_risk(const fmrsv_dataset *data, fmrsv_table *table) {
    const fmrsv_array_column columns[] = {
        {FMRSV_ARRAY(violation_rate), {NULL, "beyond", FMRSV_SHOW_THOUSANDTHS}},
        {FMRSV_ARRAY(kupiec_pvalue), {NULL, "Kupiec", FMRSV_SHOW_THOUSANDTHS}},
        {FMRSV_ARRAY(christoffersen_pvalue), {NULL, "Christ.", FMRSV_SHOW_THOUSANDTHS}},
        {FMRSV_ARRAY(shortfall_ratio), {NULL, "loss/ES", FMRSV_SHOW_THOUSANDTHS}},
    };
    fmrsv_portfolio_table(data, columns, FMRSV_COUNT(columns), true, table);
}

void fmrsv_summary_risk(const fmrsv_dataset *data, fmrsv_screen *screen) {
    const double days = FMRSV_VALUE(data, return_days, 0);
    if (!fmrsv_summary_enough_days("the tests of value at risk", days, FMRSV_MIN_TEST_DAYS, screen))
        return;
    fmrsv_screen_gap(screen);
    fmrsv_screen_say(
        screen, "Value at risk: the share of days beyond it, p-values of Kupiec's and "
                "Christoffersen's tests, and those days' loss over their expected shortfall (ES)");
    fmrsv_table table = {.plain_decimals = true};
    fill_risk(data, &table);
    fmrsv_screen_table(screen, &table);
}
