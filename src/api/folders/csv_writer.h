/* Lines of the clean CSV layout, and of the job that goes with it. */
#pragma once

#include "base/buffer.h"
#include "base/date.h"

/* date,A,B,... */
void fmrsv_csv_write_header(fmrsv_buffer *text, const char *const *names, size_t count);

/* date,A:A,B:A,... in the order of a packed matrix. */
void fmrsv_csv_write_pair_header(fmrsv_buffer *text, const char *const *names, size_t count);

/* With so many significant digits. NaN is written as NA. */
void fmrsv_csv_write_row(fmrsv_buffer *text, fmrsv_date date, const double *values, size_t count,
                         int digits);

/* The line of [prior] without which the posterior is improper at these sizes, or "". */
const char *fmrsv_proper_delta_prior(size_t assets, size_t factors);
