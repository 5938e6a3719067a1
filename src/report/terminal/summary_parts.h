/* The parts of a backtest's printed summary, for summary.c and each other. */
#pragma once

#include "hdf/dataset.h"
#include "report/terminal/screen.h"

typedef void fmrsv_summary_part(const fmrsv_dataset *data, fmrsv_screen *screen);

/* summary_portfolios.c */
fmrsv_summary_part fmrsv_summary_performance, fmrsv_summary_calibration, fmrsv_summary_risk;

/* summary_losses.c */
fmrsv_summary_part fmrsv_summary_tests, fmrsv_summary_mean_losses, fmrsv_summary_totals;

/* The totals of the target portfolios, if there are any: the paper's Table 3. */
fmrsv_summary_part fmrsv_summary_targets;

/* summary_remarks.c. One screen has as many as fit, the weightiest first. */
fmrsv_summary_part fmrsv_summary_remarks;

/* Says so if there are too few days for the tests. */
bool fmrsv_summary_enough_days(const char *tests, double days, double needed, fmrsv_screen *screen);

/* Says which rankings by losses [first, end) are within Monte Carlo error. */
void fmrsv_summary_verdicts(const fmrsv_dataset *data, size_t first, size_t end,
                            fmrsv_screen *screen);
