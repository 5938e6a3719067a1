/* The tables of a backtest with a row for each portfolio and model, which the terminal and the
 * report share. Each fills an empty table, which borrows from the dataset. */
#pragma once

#include "report/table/array_column.h"

/* The arrays' axes are the model and the portfolio. With `by_level` they also have the level, and
 * each level has rows of its own. */
void fmrsv_portfolio_table(const fmrsv_dataset *data, const fmrsv_array_column *columns,
                           size_t count, bool by_level, fmrsv_table *table);

/* Returns, risk and costs. The terminal has less room for the heading of the Sharpe ratio. */
void fmrsv_performance_table(const fmrsv_dataset *data, const char *sharpe_heading,
                             fmrsv_table *table);

/* Each portfolio's forecast volatility beside the real one. */
void fmrsv_calibration_table(const fmrsv_dataset *data, fmrsv_table *table);

/* Whether the portfolios were held between rebalancings, and a sentence if instead the forecasts
 * sample the days; else "". */
bool fmrsv_portfolios_were_held(const fmrsv_dataset *data);
const char *fmrsv_sampling_caveat(const fmrsv_dataset *data);

/* The assets that could be held on the day at this position of the axis `date`. */
size_t fmrsv_universe_size(const fmrsv_dataset *data, size_t date);
