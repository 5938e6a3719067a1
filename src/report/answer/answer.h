/* What a result comes to, in the same words and numbers on the terminal and in the report.
 *
 * Sentences are appended to a buffer, which the caller checks. A table is filled from empty, and
 * borrows from the dataset. */
#pragma once

#include "report/fit_tables.h"
#include "report/view.h"

/* backtest.c */

/* Which forecaster won, by how much in annual volatility, and whether that is beyond chance. */
void fmrsv_backtest_verdict(const fmrsv_dataset *data, fmrsv_buffer *text);

/* The lowest against the benchmark, unless the verdict has compared those two. */
void fmrsv_benchmark_verdict(const fmrsv_dataset *data, fmrsv_buffer *text);

/* Why a confidence set of the scoreboard keeps a poor forecaster, if one does. */
void fmrsv_confidence_set_caveat(const fmrsv_dataset *data, fmrsv_buffer *text);

/* That the verdict may rest on one day, if so. */
void fmrsv_largest_day_caveat(const fmrsv_dataset *data, fmrsv_buffer *text);

/* scoreboard.c: a row for each forecaster, from the least risk down, and what its columns mean. */
void fmrsv_scoreboard(const fmrsv_dataset *data, fmrsv_table *table);
void fmrsv_scoreboard_legend(const fmrsv_dataset *data, fmrsv_buffer *text);

/* forecast.c */

/* The risk that the first forecaster with a forecast sees. Nothing if there is none. */
void fmrsv_forecast_verdict(const fmrsv_dataset *data, fmrsv_buffer *text);

/* A row for each forecaster, with the annual volatility of each of its portfolios. */
void fmrsv_forecast_comparison(const fmrsv_dataset *data, fmrsv_table *table);

/* fit.c: whether the chains can be relied on. */
void fmrsv_fit_verdict(const fmrsv_fit_set *study, fmrsv_buffer *text);
