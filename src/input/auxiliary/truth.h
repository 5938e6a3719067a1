/* The true values behind simulated data: a CSV file with the columns quantity and value. */
#pragma once

#include <stddef.h>

#include "base/error.h"

/* Sets values[i] where the file names quantities[i]. It may name others too, since a model lacks
 * some of the parameters that made the data. */
fmrsv_status fmrsv_truth_read(const char *path, size_t count, const char *const *quantities,
                              double *values, fmrsv_error *error);
