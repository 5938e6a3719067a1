/* The tables of one model in forecast.h5, for the terminal, the CSV files and the report. */
#pragma once

#include "report/table/table.h"
#include "report/view.h"

typedef void fmrsv_forecast_table(const fmrsv_dataset *forecast, size_t model, fmrsv_table *table);

/* A row for each asset: its mean and volatility, its weight in each portfolio, both side by side,
 * and its row of either matrix. */
fmrsv_forecast_table fmrsv_forecast_asset_table, fmrsv_forecast_weight_table,
    fmrsv_forecast_overview_table;
fmrsv_forecast_table fmrsv_forecast_covariance_table, fmrsv_forecast_correlation_table;

/* A row for each asset: its share of each portfolio's variance. */
fmrsv_forecast_table fmrsv_forecast_contribution_table;

/* A row for each portfolio. */
fmrsv_forecast_table fmrsv_forecast_risk_table;

bool fmrsv_has_forecast(const fmrsv_dataset *forecast, size_t model);

/* The first model that has one, and the portfolio that is held now; else a position past the last.
 */
size_t fmrsv_first_forecast(const fmrsv_dataset *forecast);
size_t fmrsv_holdings_of(const fmrsv_dataset *forecast);

/* The tables begin with gmv, so that their first columns do not depend on the job's targets. */
size_t fmrsv_portfolio_at(const fmrsv_dataset *forecast, size_t place);

/* The weights of the deciding portfolio, and those less the holdings. */
fmrsv_values fmrsv_forecast_weights(const fmrsv_dataset *forecast, size_t model);
fmrsv_values fmrsv_forecast_trades(const fmrsv_dataset *forecast, size_t model, fmrsv_pool *pool);

/* A row for each asset, from the largest of those trades down: the change from the holdings to each
 * portfolio. No rows without holdings. */
fmrsv_forecast_table fmrsv_forecast_trade_table;

/* A row for each asset, of a model that found a market. */
fmrsv_forecast_table fmrsv_forecast_market_table;
bool fmrsv_has_market(const fmrsv_dataset *forecast, size_t model);

/* "2024-03-11", or "the 5 days from 2024-03-11". */
fmrsv_shown fmrsv_forecast_period(const fmrsv_dataset *forecast);
