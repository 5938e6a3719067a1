/* Draws in 16 bits each. The floats of a column lose as few of their last bits as lets its range be
 * counted in 65,535 steps, which moves a draw by far less than Monte Carlo error does. */
#pragma once

#include "base/archive.h"

/* `values` is [rows][columns]. */
void fmrsv_archive_rounded(fmrsv_archive *archive, float *values, size_t rows, size_t columns);
