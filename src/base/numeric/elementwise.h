/* Logarithms and exponentials of many numbers, in place, on the processor's vectors. */
#pragma once

#include <stddef.h>

#include "base/numeric/isa.h"

typedef struct {
    void (*log)(size_t count, double *values, double added); /* NaN unless the sum is positive */
    void (*exp)(size_t count, double *values);
} fmrsv_elementwise;

FMRSV_DECLARE_KERNEL(fmrsv_elementwise, fmrsv_elementwise);
