#include "report/forecast_tables.h"

#include <stdio.h>

#include "report/comparison.h"
#include "report/table/array_column.h"
#include "report/view.h"

bool fmrsv_has_forecast(const fmrsv_dataset *forecast, size_t model) {
    return FMRSV_VALUE(forecast, failed, model, 0) == 0;
}

size_t fmrsv_first_forecast(const fmrsv_dataset *forecast) {
    size_t model = 0;
    while (model < fmrsv_axis_length(forecast, FMRSV_AXIS(model)) &&
           !fmrsv_has_forecast(forecast, model))
        model++;
    return model;
}

size_t fmrsv_holdings_of(const fmrsv_dataset *forecast) {
    return fmrsv_axis_find(forecast, FMRSV_AXIS(portfolio), "holdings");
}

static size_t count_portfolios(const fmrsv_dataset *forecast) {
    return fmrsv_axis_length(forecast, FMRSV_AXIS(portfolio));
}

size_t fmrsv_portfolio_at(const fmrsv_dataset *forecast, size_t place) {
    const size_t first = fmrsv_chief_portfolio(forecast);
    return count_portfolios(forecast) ? (first + place) % count_portfolios(forecast) : 0;
}

static const char *portfolio_label(const fmrsv_dataset *forecast, size_t portfolio) {
    return fmrsv_axis_label(forecast, FMRSV_AXIS(portfolio), portfolio);
}

static void add_volatility_columns(fmrsv_table *table) {
    fmrsv_table_column(table, "volatility", "volatility", FMRSV_SHOW_THOUSANDTHS);
    fmrsv_table_column(table, "annual_volatility", "annual", FMRSV_SHOW_TENTHS);
}

static void add_volatility_cells(const fmrsv_dataset *forecast, fmrsv_table *table,
                                 double volatility) {
    fmrsv_table_number(table, volatility);
    fmrsv_table_number(table, fmrsv_annual_volatility(forecast, 1) * volatility);
}

static void fill_assets(const fmrsv_dataset *forecast, size_t model, bool with_moments,
                        size_t portfolios, fmrsv_table *table) {
    fmrsv_table_column(table, "asset", "asset", FMRSV_SHOW_TEXT);
    if (with_moments) {
        fmrsv_table_column(table, "mean", "mean", FMRSV_SHOW_TEN_THOUSANDTHS);
        add_volatility_columns(table);
    }
    for (size_t k = 0; k < portfolios; k++)
        fmrsv_table_heading(table, FMRSV_SHOW_THOUSANDTHS, "%s",
                            portfolio_label(forecast, fmrsv_portfolio_at(forecast, k)));
    fmrsv_table_put_last(table, "mean");
    fmrsv_put_targets_last(table);
    for (size_t i = 0; i < fmrsv_axis_length(forecast, FMRSV_AXIS(asset)); i++) {
        fmrsv_table_text(table, fmrsv_axis_label(forecast, FMRSV_AXIS(asset), i));
        if (with_moments) {
            fmrsv_table_number(table, FMRSV_VALUE(forecast, forecast_mean, model, 0, i));
            add_volatility_cells(forecast, table,
                                 FMRSV_VALUE(forecast, forecast_volatility, model, 0, i));
        }
        for (size_t k = 0; k < portfolios; k++)
            fmrsv_table_number(table, FMRSV_VALUE(forecast, weights, model,
                                                  fmrsv_portfolio_at(forecast, k), 0, i));
    }
}

void fmrsv_forecast_asset_table(const fmrsv_dataset *forecast, size_t model, fmrsv_table *table) {
    fill_assets(forecast, model, true, 0, table);
}

void fmrsv_forecast_weight_table(const fmrsv_dataset *forecast, size_t model, fmrsv_table *table) {
    fill_assets(forecast, model, false, count_portfolios(forecast), table);
}

void fmrsv_forecast_overview_table(const fmrsv_dataset *forecast, size_t model,
                                   fmrsv_table *table) {
    fill_assets(forecast, model, true, count_portfolios(forecast), table);
}

void fmrsv_forecast_contribution_table(const fmrsv_dataset *forecast, size_t model,
                                       fmrsv_table *table) {
    fmrsv_table_column(table, "asset", "asset", FMRSV_SHOW_TEXT);
    for (size_t k = 0; k < count_portfolios(forecast); k++)
        fmrsv_table_heading(table, FMRSV_SHOW_SHARE, "%s",
                            portfolio_label(forecast, fmrsv_portfolio_at(forecast, k)));
    for (size_t i = 0; i < fmrsv_axis_length(forecast, FMRSV_AXIS(asset)); i++) {
        fmrsv_table_text(table, fmrsv_axis_label(forecast, FMRSV_AXIS(asset), i));
        for (size_t k = 0; k < count_portfolios(forecast); k++)
            fmrsv_table_number(table, FMRSV_VALUE(forecast, risk_contribution, model,
                                                  fmrsv_portfolio_at(forecast, k), 0, i));
    }
}

fmrsv_values fmrsv_forecast_weights(const fmrsv_dataset *forecast, size_t model) {
    return FMRSV_SLICE(forecast, weights, model, fmrsv_portfolio_at(forecast, 0), 0, FMRSV_ALL);
}

fmrsv_values fmrsv_forecast_trades(const fmrsv_dataset *forecast, size_t model, fmrsv_pool *pool) {
    return fmrsv_values_difference(
        fmrsv_forecast_weights(forecast, model),
        FMRSV_SLICE(forecast, weights, model, fmrsv_holdings_of(forecast), 0, FMRSV_ALL), pool);
}

void fmrsv_forecast_trade_table(const fmrsv_dataset *forecast, size_t model, fmrsv_table *table) {
    const size_t holdings = fmrsv_holdings_of(forecast);
    const fmrsv_ranking trades =
        fmrsv_values_ranked(fmrsv_forecast_trades(forecast, model, &table->pool),
                            FMRSV_LARGEST_SIZE_FIRST, &table->pool);
    fmrsv_table_column(table, "asset", "asset", FMRSV_SHOW_TEXT);
    fmrsv_table_column(table, "holdings", "held", FMRSV_SHOW_THOUSANDTHS);
    for (size_t k = 0; k < count_portfolios(forecast); k++) {
        const char *label = portfolio_label(forecast, fmrsv_portfolio_at(forecast, k));
        if (fmrsv_portfolio_at(forecast, k) != holdings)
            fmrsv_table_column(table, label, fmrsv_pool_printf(&table->pool, "to %s", label),
                               FMRSV_SHOW_THOUSANDTHS);
    }
    for (const size_t *i = trades.positions; i < trades.positions + trades.known; i++) {
        const double held = FMRSV_VALUE(forecast, weights, model, holdings, 0, *i);
        fmrsv_table_text(table, fmrsv_axis_label(forecast, FMRSV_AXIS(asset), *i));
        fmrsv_table_number(table, held);
        for (size_t k = 0; k < count_portfolios(forecast); k++)
            if (fmrsv_portfolio_at(forecast, k) != holdings)
                fmrsv_table_number(table, FMRSV_VALUE(forecast, weights, model,
                                                      fmrsv_portfolio_at(forecast, k), 0, *i) -
                                              held);
    }
}

bool fmrsv_has_market(const fmrsv_dataset *forecast, size_t model) {
    return fmrsv_values_known(FMRSV_SLICE(forecast, market_loading, model, 0, FMRSV_ALL));
}

void fmrsv_forecast_market_table(const fmrsv_dataset *forecast, size_t model, fmrsv_table *table) {
    const fmrsv_array_column columns[] = {
        {FMRSV_ARRAY(market_loading), {NULL, "loading", FMRSV_SHOW_HUNDREDTHS}},
        {FMRSV_ARRAY(market_share), {NULL, "market's share", FMRSV_SHOW_SHARE}},
        {FMRSV_ARRAY(market_weight), {NULL, "weight in it", FMRSV_SHOW_THOUSANDTHS}},
    };
    fmrsv_table_column(table, "asset", "asset", FMRSV_SHOW_TEXT);
    fmrsv_table_array_columns(table, columns, FMRSV_COUNT(columns));
    for (size_t i = 0; i < fmrsv_axis_length(forecast, FMRSV_AXIS(asset)); i++) {
        fmrsv_table_text(table, fmrsv_axis_label(forecast, FMRSV_AXIS(asset), i));
        fmrsv_table_array_cells(table, columns, FMRSV_COUNT(columns), forecast,
                                FMRSV_AT(model, 0, i));
    }
}

fmrsv_shown fmrsv_forecast_period(const fmrsv_dataset *forecast) {
    const fmrsv_calendar dates = fmrsv_axis_calendar(forecast, FMRSV_AXIS(date));
    const fmrsv_date_text date = fmrsv_date_iso(dates.count ? dates.items[0] : 0);
    const double horizon = fmrsv_horizon_of(forecast);
    fmrsv_shown period;
    if (horizon > 1)
        snprintf(period.text, sizeof period.text, "the %d days from %.10s",
                 (int)fmin(horizon, 999) % 1000, date.text);
    else
        snprintf(period.text, sizeof period.text, "%s", date.text);
    return period;
}

static void fill_matrix(const fmrsv_dataset *forecast, fmrsv_array_handle array, size_t model,
                        fmrsv_table *table) {
    const size_t p = fmrsv_axis_length(forecast, FMRSV_AXIS(asset));
    fmrsv_table_column(table, "asset", "asset", FMRSV_SHOW_TEXT);
    for (size_t j = 0; j < p; j++)
        fmrsv_table_heading(table, FMRSV_SHOW_THOUSANDTHS, "%s",
                            fmrsv_axis_label(forecast, FMRSV_AXIS(asset), j));
    for (size_t i = 0; i < p; i++) {
        const fmrsv_values row = fmrsv_get_slice(forecast, array, FMRSV_AT(model, 0, i, FMRSV_ALL));
        fmrsv_table_text(table, fmrsv_axis_label(forecast, FMRSV_AXIS(asset), i));
        for (size_t j = 0; j < p; j++)
            fmrsv_table_number(table, fmrsv_values_at(row, j));
    }
}

void fmrsv_forecast_covariance_table(const fmrsv_dataset *forecast, size_t model,
                                     fmrsv_table *table) {
    fill_matrix(forecast, FMRSV_ARRAY(forecast_cov), model, table);
}

void fmrsv_forecast_correlation_table(const fmrsv_dataset *forecast, size_t model,
                                      fmrsv_table *table) {
    fill_matrix(forecast, FMRSV_ARRAY(forecast_correlation), model, table);
}

static void add_level_column(fmrsv_table *table, const char *key, const char *heading,
                             const char *level) {
    fmrsv_table_column(table, fmrsv_pool_printf(&table->pool, "%s:%s", key, level),
                       fmrsv_pool_printf(&table->pool, "%s %s", heading, level),
                       FMRSV_SHOW_THOUSANDTHS);
}

void fmrsv_forecast_risk_table(const fmrsv_dataset *forecast, size_t model, fmrsv_table *table) {
    const size_t levels = fmrsv_axis_length(forecast, FMRSV_AXIS(level));
    const bool has_holdings = !isnan(FMRSV_VALUE(forecast, turnover, model, 0, 0));
    fmrsv_table_column(table, "portfolio", "portfolio", FMRSV_SHOW_TEXT);
    add_volatility_columns(table);
    fmrsv_table_column(table, "mean", "mean", FMRSV_SHOW_TEN_THOUSANDTHS);
    for (size_t l = 0; l < levels; l++) {
        const char *level = fmrsv_axis_label(forecast, FMRSV_AXIS(level), l);
        add_level_column(table, "value_at_risk", "VaR", level);
        add_level_column(table, "expected_shortfall", "ES", level);
    }
    if (has_holdings)
        fmrsv_table_column(table, "turnover", "turnover", FMRSV_SHOW_THOUSANDTHS);
    fmrsv_table_put_last(table, "mean");
    for (size_t place = 0; place < count_portfolios(forecast); place++) {
        const size_t k = fmrsv_portfolio_at(forecast, place);
        fmrsv_table_text(table, portfolio_label(forecast, k));
        add_volatility_cells(forecast, table,
                             sqrt(FMRSV_VALUE(forecast, forecast_variance, model, k, 0)));
        fmrsv_table_number(table, FMRSV_VALUE(forecast, portfolio_mean, model, k, 0));
        for (size_t l = 0; l < levels; l++) {
            fmrsv_table_number(table, FMRSV_VALUE(forecast, value_at_risk, model, k, l, 0));
            fmrsv_table_number(table, FMRSV_VALUE(forecast, expected_shortfall, model, k, l, 0));
        }
        if (has_holdings)
            fmrsv_table_number(table, FMRSV_VALUE(forecast, turnover, model, k, 0));
    }
}
