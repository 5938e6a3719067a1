#include "report/portfolio_tables.h"

void fmrsv_portfolio_table(const fmrsv_dataset *data, const fmrsv_array_column *columns,
                           size_t count, bool by_level, fmrsv_table *table) {
    const size_t models = fmrsv_axis_length(data, FMRSV_AXIS(model));
    const size_t levels = by_level ? fmrsv_axis_length(data, FMRSV_AXIS(level)) : 1;
    fmrsv_table_column(table, "portfolio", "portfolio", FMRSV_SHOW_GROUP);
    if (by_level)
        fmrsv_table_column(table, "level", "level", FMRSV_SHOW_TEXT);
    fmrsv_table_column(table, "model", "model", FMRSV_SHOW_TEXT);
    fmrsv_table_array_columns(table, columns, count);
    for (size_t i = 0; i < fmrsv_axis_length(data, FMRSV_AXIS(portfolio)) * levels * models; i++) {
        const size_t k = i / models / levels, level = i / models % levels, m = i % models;
        fmrsv_table_text(table, fmrsv_axis_label(data, FMRSV_AXIS(portfolio), k));
        if (by_level)
            fmrsv_table_text(table, fmrsv_axis_label(data, FMRSV_AXIS(level), level));
        fmrsv_table_text(table, fmrsv_axis_label(data, FMRSV_AXIS(model), m));
        fmrsv_table_array_cells(table, columns, count, data, FMRSV_AT(m, k, level));
    }
}

void fmrsv_performance_table(const fmrsv_dataset *data, const char *sharpe_heading,
                             fmrsv_table *table) {
    const fmrsv_array_column columns[] = {
        {FMRSV_ARRAY(annual_return), {NULL, "return", FMRSV_SHOW_HUNDREDTHS}},
        {FMRSV_ARRAY(annual_volatility), {NULL, "volatility", FMRSV_SHOW_HUNDREDTHS}},
        {FMRSV_ARRAY(sharpe_ratio), {NULL, sharpe_heading, FMRSV_SHOW_HUNDREDTHS}},
        {FMRSV_ARRAY(max_drawdown), {NULL, "drawdown", FMRSV_SHOW_HUNDREDTHS}},
        {FMRSV_ARRAY(mean_turnover), {NULL, "turnover", FMRSV_SHOW_HUNDREDTHS}},
        {FMRSV_ARRAY(annual_cost), {NULL, "costs", FMRSV_SHOW_HUNDREDTHS}},
    };
    fmrsv_portfolio_table(data, columns, FMRSV_COUNT(columns), false, table);
}

void fmrsv_calibration_table(const fmrsv_dataset *data, fmrsv_table *table) {
    const fmrsv_array_column columns[] = {
        {FMRSV_ARRAY(annual_forecast_volatility), {NULL, "forecast", FMRSV_SHOW_HUNDREDTHS}},
        {FMRSV_ARRAY(annual_real_volatility), {NULL, "real", FMRSV_SHOW_HUNDREDTHS}},
        {FMRSV_ARRAY(volatility_ratio), {NULL, "ratio", FMRSV_SHOW_HUNDREDTHS}},
        {FMRSV_ARRAY(volatility_ratio_lower), {NULL, "from", FMRSV_SHOW_HUNDREDTHS}},
        {FMRSV_ARRAY(volatility_ratio_upper), {NULL, "to", FMRSV_SHOW_HUNDREDTHS}},
    };
    fmrsv_portfolio_table(data, columns, FMRSV_COUNT(columns), false, table);
}

bool fmrsv_portfolios_were_held(const fmrsv_dataset *data) {
    return fmrsv_axis_length(data, FMRSV_AXIS(day)) > 0;
}

const char *fmrsv_sampling_caveat(const fmrsv_dataset *data) {
    return fmrsv_get_number(data, FMRSV_NUMBER(every)) > fmrsv_horizon_of(data)
               ? "backtest.every only samples days: no portfolio is held between them. For that, "
                 "set backtest.rebalance."
               : "";
}

size_t fmrsv_universe_size(const fmrsv_dataset *data, size_t date) {
    return fmrsv_axis_length(data, FMRSV_AXIS(asset)) -
           fmrsv_values_count(FMRSV_SLICE(data, in_universe, date, FMRSV_ALL), 0);
}
