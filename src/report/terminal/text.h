/* What the commands print of their results: one screen that begins with the answer, or if the
 * screen is `full`, every table. */
#pragma once

#include "report/fit_tables.h"
#include "report/terminal/screen.h"

void fmrsv_backtest_text(const fmrsv_dataset *results, fmrsv_screen *screen);
void fmrsv_forecast_text(const fmrsv_dataset *forecast, fmrsv_screen *screen);
void fmrsv_fit_text(const fmrsv_fit_set *study, fmrsv_screen *screen);
