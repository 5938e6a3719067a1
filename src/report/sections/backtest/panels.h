/* What the figures of a backtest share. */
#pragma once

#include "report/comparison.h"
#include "report/sections/sections.h"

/* The lines of one panel: one for each model. */
typedef struct {
    size_t count;
    fmrsv_line *items;
} fmrsv_model_lines;

/* Also adds the models to the legend, but for `left_out`. */
fmrsv_model_lines fmrsv_begin_lines(fmrsv_page *page, const fmrsv_dataset *data,
                                    fmrsv_figure *figure, bool dashed, size_t left_out);

const char *fmrsv_portfolio_title(fmrsv_page *page, const fmrsv_dataset *data, size_t portfolio);

/* Equal weights are the same whatever the forecast. */
bool fmrsv_is_naive(const fmrsv_dataset *data, size_t portfolio);

/* Whether it is a target portfolio that only repeats the last one on another scale. */
bool fmrsv_is_rescaled(const fmrsv_dataset *data, size_t portfolio);

/* The portfolios that get a panel, from the deciding one on: none that is rescaled, nor a naive one
 * unless it decides. */
fmrsv_ranking fmrsv_drawn_portfolios(fmrsv_page *page, const fmrsv_dataset *data);

/* "" if no target portfolio is left out, and else a sentence with a blank before it. */
const char *fmrsv_targets_note(const fmrsv_dataset *data);
