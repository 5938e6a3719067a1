#include "report/fit_tables.h"

#include "report/symbol.h"
#include "report/table/array_column.h"

void fmrsv_fit_quantity_table(const fmrsv_dataset *fit, fmrsv_table *table) {
    const fmrsv_array_column columns[] = {
        {FMRSV_ARRAY(summary_mean), {"mean", "mean", FMRSV_SHOW_FOUR_DIGITS}},
        {FMRSV_ARRAY(summary_sd), {"sd", "sd", FMRSV_SHOW_FOUR_DIGITS}},
        {FMRSV_ARRAY(summary_mcse), {"mcse", "mcse", FMRSV_SHOW_FOUR_DIGITS}},
        {FMRSV_ARRAY(summary_lower), {"q2.5", "q2.5", FMRSV_SHOW_FOUR_DIGITS}},
        {FMRSV_ARRAY(summary_upper), {"q97.5", "q97.5", FMRSV_SHOW_FOUR_DIGITS}},
        {FMRSV_ARRAY(summary_ess_bulk), {"ess", "ess", FMRSV_SHOW_FOUR_DIGITS}},
        {FMRSV_ARRAY(summary_rhat), {"rhat", "rhat", FMRSV_SHOW_FOUR_DIGITS}},
    };
    fmrsv_table_column(table, "quantity", "quantity", FMRSV_SHOW_SYMBOL);
    fmrsv_table_array_columns(table, columns, FMRSV_COUNT(columns));
    for (size_t i = 0; i < fmrsv_axis_length(fit, FMRSV_AXIS(summary_quantity)); i++) {
        fmrsv_table_text(table, fmrsv_axis_label(fit, FMRSV_AXIS(summary_quantity), i));
        fmrsv_table_array_cells(table, columns, FMRSV_COUNT(columns), fit, FMRSV_AT(i));
    }
}

size_t fmrsv_fit_parameter_count(const fmrsv_dataset *fit) {
    return fmrsv_axis_find(fit, FMRSV_AXIS(summary_quantity), "forecast_mean[1]");
}

const char *fmrsv_fit_subject(const fmrsv_dataset *fit, const char *label) {
    const size_t index = fmrsv_parameter_index(label);
    if (index == 0 || fmrsv_parameter_is(label, "alpha"))
        return "";
    const size_t first =
        fmrsv_parameter_by_asset(label) ? 0 : fmrsv_axis_length(fit, FMRSV_AXIS(paths_asset));
    return fmrsv_axis_label(fit, FMRSV_AXIS(paths_series), first + index - 1);
}

fmrsv_notation fmrsv_fit_notation(const fmrsv_dataset *fit) {
    return (fmrsv_notation){fmrsv_axis_length(fit, FMRSV_AXIS(paths_asset)),
                            fmrsv_axis_length(fit, FMRSV_AXIS(paths_factor))};
}

void fmrsv_fit_parameter_table(const fmrsv_dataset *fit, fmrsv_table *table) {
    const fmrsv_array_column columns[] = {
        {FMRSV_ARRAY(summary_truth), {"true", "true", FMRSV_SHOW_THOUSANDTHS}},
        {FMRSV_ARRAY(summary_mean), {"mean", "mean", FMRSV_SHOW_THOUSANDTHS}},
        {FMRSV_ARRAY(summary_sd), {"sd", "sd", FMRSV_SHOW_THOUSANDTHS}},
        {FMRSV_ARRAY(summary_lower), {"q2.5", "2.5%", FMRSV_SHOW_THOUSANDTHS}},
        {FMRSV_ARRAY(summary_upper), {"q97.5", "97.5%", FMRSV_SHOW_THOUSANDTHS}},
        {FMRSV_ARRAY(summary_mcse), {"mcse", "MCSE", FMRSV_SHOW_TEN_THOUSANDTHS}},
        {FMRSV_ARRAY(summary_ess_bulk), {"ess_bulk", "ESS", FMRSV_SHOW_COUNT}},
        {FMRSV_ARRAY(summary_ess_tail), {"ess_tail", "tail", FMRSV_SHOW_COUNT}},
        {FMRSV_ARRAY(summary_inefficiency), {"inefficiency", "IF", FMRSV_SHOW_TENTHS}},
        {FMRSV_ARRAY(summary_rhat), {"rhat", "R-hat", FMRSV_SHOW_THOUSANDTHS}},
    };
    const size_t first = fmrsv_get_array(fit, FMRSV_ARRAY(summary_truth)) ? 0 : 1;
    table->notation = fmrsv_fit_notation(fit);
    fmrsv_table_column(table, "parameter", "parameter", FMRSV_SHOW_SYMBOL);
    fmrsv_table_column(table, "series", "series", FMRSV_SHOW_TEXT);
    fmrsv_table_array_columns(table, columns + first, FMRSV_COUNT(columns) - first);
    for (size_t i = 0, count = fmrsv_fit_parameter_count(fit); i < count; i++) {
        const char *label = fmrsv_axis_label(fit, FMRSV_AXIS(summary_quantity), i);
        fmrsv_table_text(table, label);
        fmrsv_table_text(table, fmrsv_fit_subject(fit, label));
        fmrsv_table_array_cells(table, columns + first, FMRSV_COUNT(columns) - first, fit,
                                FMRSV_AT(i));
    }
}

fmrsv_truth_coverage fmrsv_fit_coverage(const fmrsv_dataset *fit) {
    fmrsv_truth_coverage coverage = {0};
    for (size_t i = 0, count = fmrsv_fit_parameter_count(fit); i < count; i++) {
        const double truth = FMRSV_VALUE(fit, summary_truth, i);
        coverage.known += isnan(truth) ? 0 : 1;
        coverage.covered += FMRSV_VALUE(fit, summary_lower, i) <= truth &&
                            truth <= FMRSV_VALUE(fit, summary_upper, i);
    }
    return coverage;
}

/* Equal weights need no column. */
static bool is_shown(const fmrsv_dataset *fit, size_t portfolio) {
    return portfolio != fmrsv_axis_find(fit, FMRSV_AXIS(forecast_portfolio), "equal");
}

static void add_riskfree_row(const fmrsv_dataset *fit, fmrsv_table *table) {
    fmrsv_table_text(table, "(risk-free)");
    fmrsv_table_number(table, FMRSV_VALUE(fit, forecast_riskfree, 0));
    fmrsv_table_number(table, NAN);
    fmrsv_table_number(table, NAN);
    for (size_t k = 0; k < fmrsv_axis_length(fit, FMRSV_AXIS(forecast_portfolio)); k++)
        if (is_shown(fit, k))
            fmrsv_table_number(
                table, 1 - fmrsv_values_sum(FMRSV_SLICE(fit, forecast_weights, k, FMRSV_ALL)));
}

void fmrsv_fit_forecast_table(const fmrsv_dataset *fit, fmrsv_table *table) {
    static const fmrsv_column columns[] = {
        {"asset", "asset", FMRSV_SHOW_TEXT},
        {"mean", "mean", FMRSV_SHOW_TEN_THOUSANDTHS},
        {"mcse", "MCSE", FMRSV_SHOW_TEN_THOUSANDTHS},
        {"volatility", "volatility", FMRSV_SHOW_THOUSANDTHS},
    };
    const size_t portfolios = fmrsv_axis_length(fit, FMRSV_AXIS(forecast_portfolio));
    fmrsv_table_columns(table, columns, FMRSV_COUNT(columns));
    for (size_t k = 0; k < portfolios; k++) {
        const char *label = fmrsv_axis_label(fit, FMRSV_AXIS(forecast_portfolio), k);
        const bool missed = FMRSV_VALUE(fit, forecast_target_missed, k) == 1;
        if (is_shown(fit, k))
            fmrsv_table_column(table, label,
                               missed ? fmrsv_pool_printf(&table->pool, "%s (missed)", label)
                                      : label,
                               FMRSV_SHOW_THOUSANDTHS);
    }
    for (size_t i = 0; i < fmrsv_axis_length(fit, FMRSV_AXIS(forecast_asset)); i++) {
        fmrsv_table_text(table, fmrsv_axis_label(fit, FMRSV_AXIS(forecast_asset), i));
        fmrsv_table_number(table, FMRSV_VALUE(fit, forecast_forecast_mean, i));
        fmrsv_table_number(table, FMRSV_VALUE(fit, forecast_forecast_mean_mcse, i));
        fmrsv_table_number(table, sqrt(FMRSV_VALUE(fit, forecast_forecast_cov, i, i)));
        for (size_t k = 0; k < portfolios; k++)
            if (is_shown(fit, k))
                fmrsv_table_number(table, FMRSV_VALUE(fit, forecast_weights, k, i));
    }
    add_riskfree_row(fit, table);
    fmrsv_table_put_last(table, "mean");
    fmrsv_table_put_last(table, "mcse");
    fmrsv_put_targets_last(table);
}

size_t fmrsv_fit_chief_portfolio(const fmrsv_dataset *fit) {
    const size_t gmv = fmrsv_axis_find(fit, FMRSV_AXIS(forecast_portfolio), "gmv");
    return gmv < fmrsv_axis_length(fit, FMRSV_AXIS(forecast_portfolio)) ? gmv : 0;
}

static double weighted_sum(fmrsv_values weights, fmrsv_values values) {
    double sum = 0;
    for (size_t i = 0; i < weights.count; i++)
        sum += fmrsv_values_at(weights, i) * fmrsv_values_at(values, i);
    return sum;
}

void fmrsv_fit_risk_table(const fmrsv_dataset *fit, fmrsv_table *table) {
    const size_t portfolios = fmrsv_axis_length(fit, FMRSV_AXIS(forecast_portfolio));
    fmrsv_table_column(table, "portfolio", "portfolio", FMRSV_SHOW_TEXT);
    fmrsv_table_column(table, "volatility", "volatility", FMRSV_SHOW_THOUSANDTHS);
    fmrsv_table_column(table, "mean", "mean", FMRSV_SHOW_TEN_THOUSANDTHS);
    for (size_t place = 0; place < portfolios; place++) {
        const size_t k = (fmrsv_fit_chief_portfolio(fit) + place) % portfolios;
        const fmrsv_values weights = FMRSV_SLICE(fit, forecast_weights, k, FMRSV_ALL);
        const double cash = 1 - fmrsv_values_sum(weights);
        double variance = 0;
        for (size_t i = 0; i < weights.count; i++)
            variance +=
                fmrsv_values_at(weights, i) *
                weighted_sum(weights, FMRSV_SLICE(fit, forecast_forecast_cov, i, FMRSV_ALL));
        fmrsv_table_text(table, fmrsv_axis_label(fit, FMRSV_AXIS(forecast_portfolio), k));
        fmrsv_table_number(table, sqrt(variance));
        fmrsv_table_number(
            table, weighted_sum(weights, FMRSV_SLICE(fit, forecast_forecast_mean, FMRSV_ALL)) +
                       cash * FMRSV_VALUE(fit, forecast_riskfree, 0));
    }
}
