/* Whether returns were as volatile as they were forecast to be. */
#pragma once

#include <stddef.h>

#include "base/error.h"

typedef struct {
    double forecast;     /* the root of the mean forecast variance */
    double real;         /* the returns' standard deviation */
    double ratio;        /* real over forecast */
    double lower, upper; /* its 95% interval; NaN with fewer than FMRSV_MIN_TEST_DAYS returns */
} fmrsv_calibration;

/* The returns are of consecutive periods that do not overlap. */
fmrsv_status fmrsv_calibrate(size_t count, const double *returns, const double *variances,
                             fmrsv_calibration *found, fmrsv_error *error);
