/* summary.csv: a row for each model and portfolio of a backtest. */
#pragma once

#include "base/buffer.h"
#include "hdf/dataset.h"

/* Appends to a buffer, which the caller checks. */
void fmrsv_summary_csv(const fmrsv_dataset *results, fmrsv_buffer *csv);
