/* The tables of a backtest that have a row for each model. */
#include "report/sections/sections.h"

#include "report/comparison.h"
#include "report/portfolio_tables.h"

/* Models by portfolios, like the paper's Table 3. */
static void write_overview(fmrsv_page *page, const fmrsv_dataset *data) {
    const size_t portfolios = fmrsv_axis_length(data, FMRSV_AXIS(portfolio));
    fmrsv_table table = {0};
    fmrsv_table_column(&table, "model", "model", FMRSV_SHOW_TEXT);
    for (size_t k = 0; k < portfolios; k++) {
        const char *label = fmrsv_axis_label(data, FMRSV_AXIS(portfolio), k);
        fmrsv_table_column(&table, label, label, FMRSV_SHOW_FOUR_DIGITS);
    }
    fmrsv_put_targets_last(&table);
    for (size_t m = 0; m < fmrsv_axis_length(data, FMRSV_AXIS(model)); m++) {
        fmrsv_table_text(&table, fmrsv_backtest_model(data, m));
        for (size_t k = 0; k < portfolios; k++) {
            const char *label = fmrsv_axis_label(data, FMRSV_AXIS(portfolio), k);
            const size_t loss = fmrsv_axis_find(data, FMRSV_AXIS(loss), label);
            fmrsv_table_marked(&table, FMRSV_VALUE(data, total_realized_variance, m, k),
                               fmrsv_model_leads(data, m, loss));
        }
    }
    const fmrsv_caption caption = {
        "totals", "Cumulative realized variance of each portfolio",
        "In squared percent; lower is better. Bold is the lowest, or within two Monte Carlo errors "
        "of it. A target is in percent a day, and gmv is the global minimum-variance portfolio."};
    fmrsv_page_table(page, caption, &table);
}

void fmrsv_report_totals(fmrsv_page *page, const fmrsv_dataset *data) {
    const fmrsv_array_column columns[] = {
        {FMRSV_ARRAY(total_realized_variance), {NULL, "total", FMRSV_SHOW_FOUR_DIGITS}},
        {FMRSV_ARRAY(total_realized_variance_mcse), {NULL, "MCSE", FMRSV_SHOW_TWO_DIGITS}},
        {FMRSV_ARRAY(largest_day_share), {NULL, "largest day", FMRSV_SHOW_SHARE}},
        {FMRSV_ARRAY(missed_days), {NULL, "days off target", FMRSV_SHOW_COUNT}},
    };
    write_overview(page, data);
    fmrsv_table table = {0};
    fmrsv_portfolio_table(data, columns, FMRSV_COUNT(columns), false, &table);
    const fmrsv_caption caption = {
        "total-errors", "How firm those totals are",
        "Target-return weights divide by the forecast excess return, so one day on which that is "
        "near zero can make up much of a total."};
    page->folded = true;
    fmrsv_page_table(page, caption, &table);
}

void fmrsv_report_losses(fmrsv_page *page, const fmrsv_dataset *data) {
    static const fmrsv_column columns[] = {
        {"loss", "loss", FMRSV_SHOW_GROUP},
        {"model", "model", FMRSV_SHOW_TEXT},
        {"mean_loss", "mean", FMRSV_SHOW_FOUR_DIGITS},
        {"mean_loss_mcse", "MCSE", FMRSV_SHOW_TWO_DIGITS},
        {"dm_pvalue", "DM p-value", FMRSV_SHOW_PVALUE},
        {"mcs_pvalue", "MCS p-value", FMRSV_SHOW_PVALUE},
        {"in_confidence_set", "in the set", FMRSV_SHOW_FLAG},
    };
    fmrsv_table table = {0};
    fmrsv_table_columns(&table, columns, FMRSV_COUNT(columns));
    fmrsv_table_put_last(&table, "mean_loss_mcse");
    fmrsv_table_put_last(&table, "dm_pvalue");
    fmrsv_table_put_last(&table, "mcs_pvalue");
    for (size_t loss = 0; loss < fmrsv_axis_length(data, FMRSV_AXIS(loss)); loss++) {
        const char *label = fmrsv_axis_label(data, FMRSV_AXIS(loss), loss);
        const size_t best = fmrsv_best_model(data, loss);
        for (size_t m = 0; m < fmrsv_axis_length(data, FMRSV_AXIS(model)); m++) {
            const double mean = FMRSV_VALUE(data, mean_loss, m, loss);
            if (isnan(mean))
                continue;
            fmrsv_table_text(&table, label);
            fmrsv_table_text(&table, fmrsv_backtest_model(data, m));
            fmrsv_table_marked(&table, mean, fmrsv_model_leads(data, m, loss));
            fmrsv_table_number(&table, FMRSV_VALUE(data, mean_loss_mcse, m, loss));
            fmrsv_table_number(&table, m == best || fmrsv_all_level(data, loss)
                                           ? NAN
                                           : FMRSV_VALUE(data, dm_pvalue, m, best, loss));
            fmrsv_table_number(&table, FMRSV_VALUE(data, mcs_pvalue, m, loss));
            fmrsv_table_number(&table, FMRSV_VALUE(data, in_confidence_set, m, loss));
        }
    }
    const char *note = fmrsv_page_format(
        page,
        "Lower is better; a portfolio's loss is its realized variance. DM is the Diebold–Mariano "
        "test against the lowest, and MCS the %g%% model confidence set. Both need %.0f days.",
        100 * fmrsv_get_number(data, FMRSV_NUMBER(confidence)),
        fmrsv_get_number(data, FMRSV_NUMBER(min_test_days)));
    fmrsv_page_table(page,
                     (fmrsv_caption){"losses",
                                     fmrsv_horizon_of(data) > 1 ? "Mean losses, and tests"
                                                                : "Mean daily losses, and tests",
                                     note},
                     &table);
}

void fmrsv_report_value_at_risk(fmrsv_page *page, const fmrsv_dataset *data) {
    const fmrsv_array_column columns[] = {
        {FMRSV_ARRAY(violation_rate), {NULL, "days beyond", FMRSV_SHOW_SHARE}},
        {FMRSV_ARRAY(kupiec_pvalue), {NULL, "coverage p", FMRSV_SHOW_PVALUE}},
        {FMRSV_ARRAY(christoffersen_pvalue), {NULL, "independence p", FMRSV_SHOW_PVALUE}},
        {FMRSV_ARRAY(conditional_coverage_pvalue), {NULL, "joint p", FMRSV_SHOW_PVALUE}},
        {FMRSV_ARRAY(shortfall_ratio), {NULL, "loss / ES", FMRSV_SHOW_HUNDREDTHS}},
    };
    fmrsv_table table = {0};
    fmrsv_portfolio_table(data, columns, FMRSV_COUNT(columns), true, &table);
    const fmrsv_caption caption = {
        "value-at-risk", "Value at risk",
        "The share of days with a loss beyond the value at risk; the tests of Kupiec and "
        "Christoffersen; and those days' loss over their expected shortfall (ES)."};
    page->folded = true;
    fmrsv_page_table(page, caption, &table);
}

void fmrsv_report_calibration(fmrsv_page *page, const fmrsv_dataset *data) {
    fmrsv_table table = {0};
    fmrsv_calibration_table(data, &table);
    const fmrsv_caption caption = {
        "calibration", "Forecast and real volatility",
        "In percent a year, with the ratio of real to forecast and its 95% interval. A ratio above "
        "1 means that the portfolio was riskier than its model said."};
    if (fmrsv_get_array(data, FMRSV_ARRAY(volatility_ratio)))
        fmrsv_page_table(page, caption, &table);
    else
        fmrsv_table_free(&table);
}

void fmrsv_report_performance(fmrsv_page *page, const fmrsv_dataset *data) {
    fmrsv_table table = {0};
    fmrsv_performance_table(data, "Sharpe ratio", &table);
    const char *note = fmrsv_page_format(
        page,
        "After costs of %g basis points. Return, volatility and costs are in percent a year, the "
        "largest drawdown in percent, and turnover in shares of wealth at each rebalancing. gmv is "
        "the global minimum-variance portfolio. %s",
        fmrsv_get_number(data, FMRSV_NUMBER(cost_basis_points)), fmrsv_sampling_caveat(data));
    fmrsv_page_table(page, (fmrsv_caption){"performance", "Performance of the portfolios", note},
                     &table);
}
