/* The sections of a report, and what they share. */
#pragma once

#include "report/draw/heatmap.h"
#include "report/draw/plot.h"
#include "report/fit_tables.h"
#include "report/page.h"

/* Figures with a panel for each asset show no more than this many. Tables show all. */
enum { FMRSV_SHOWN_ASSETS = 15 };

typedef void fmrsv_backtest_part(fmrsv_page *page, const fmrsv_dataset *data);
typedef void fmrsv_fit_part(fmrsv_page *page, const fmrsv_fit_set *study);

/* backtest/, a line for each file */
fmrsv_backtest_part fmrsv_report_answer, fmrsv_report_winners;
fmrsv_backtest_part fmrsv_report_wealth;
fmrsv_backtest_part fmrsv_report_rolling_volatility, fmrsv_report_violations;
fmrsv_backtest_part fmrsv_report_positions;
fmrsv_backtest_part fmrsv_report_variances, fmrsv_report_loss_curves;
fmrsv_backtest_part fmrsv_report_totals, fmrsv_report_losses, fmrsv_report_performance,
    fmrsv_report_calibration, fmrsv_report_value_at_risk;
fmrsv_backtest_part fmrsv_report_windows;

/* forecast.c: the whole section of a forecast, whose variables are named as a backtest's. */
fmrsv_backtest_part fmrsv_report_next_day;

/* fit/, a line for each file */
fmrsv_fit_part fmrsv_report_fit_answer, fmrsv_report_posterior;
fmrsv_fit_part fmrsv_report_forecast;
fmrsv_fit_part fmrsv_report_returns, fmrsv_report_volatilities;
fmrsv_fit_part fmrsv_report_bias, fmrsv_report_correlations;
fmrsv_fit_part fmrsv_report_traces;

/* key.c: what these forecasters are, or those of a backtest or a forecast. */
void fmrsv_report_key(fmrsv_page *page, const char *const *names, size_t count);
fmrsv_backtest_part fmrsv_report_forecasters;

/* assets.c: panels about the assets of one forecast. */

/* Bars of the values that are largest in size, times `scale`, but none of zero. The title says if
 * some are left out.
 */
typedef struct {
    const char *title, *units;
    const fmrsv_axis *assets; /* may be NULL */
    fmrsv_values values;
    double scale;
    fmrsv_ink ink;
} fmrsv_asset_bars;

void fmrsv_draw_largest(fmrsv_page *page, fmrsv_figure *figure, const fmrsv_asset_bars *bars);

/* A figure of correlation matrices, all in the order that clusters the first. Each has an array, a
 * matrix and a title. */
void fmrsv_report_clustered(fmrsv_page *page, const char *name, const fmrsv_heatmap *maps,
                            size_t count);

/* provenance.c: the warnings of the files, and how they were made. */
void fmrsv_report_warnings(fmrsv_page *page, const fmrsv_dataset *const *files, size_t count);
void fmrsv_report_provenance(fmrsv_page *page, const fmrsv_dataset *const *files, size_t count);

/* sections.c: what the others share. */

/* "Global minimum variance" for gmv, and so on: a portfolio or a loss. */
const char *fmrsv_criterion_title(fmrsv_page *page, const char *label);

/* "100 days, 2009-08-11 to 2009-12-31" */
const char *fmrsv_span_text(fmrsv_page *page, fmrsv_calendar days, const char *noun);

/* "" if all are shown, and else a sentence with a blank before it. */
const char *fmrsv_shown_assets_note(fmrsv_page *page, size_t assets);

/* A model of a backtest or a forecast, by its position. */
const char *fmrsv_backtest_model(const fmrsv_dataset *data, size_t model);
fmrsv_ink fmrsv_backtest_ink(const fmrsv_dataset *data, size_t model, bool dashed);

fmrsv_ink fmrsv_fit_ink(const fmrsv_dataset *fit);
void fmrsv_fit_keys(fmrsv_figure *figure, const fmrsv_fit_set *study, fmrsv_key_shape shape);

/* A column of a path variable, with its band. */
fmrsv_line fmrsv_fit_band(const fmrsv_dataset *fit, fmrsv_band_handle arrays, size_t column);

/* Holds that band of every model, for the column that has this label on the axis. */
fmrsv_range fmrsv_band_range(const fmrsv_fit_set *study, fmrsv_band_handle arrays,
                             fmrsv_axis_handle axis, const char *label);

/* A table for each fit, of which the first is open. The model's name is added to the caption. */
void fmrsv_fit_tables(fmrsv_page *page, const fmrsv_fit_set *study, fmrsv_caption caption,
                      void (*fill)(const fmrsv_dataset *, fmrsv_table *));
