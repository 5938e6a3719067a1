/* The step of every sum of squares and products. */
#pragma once

#include <stddef.h>

/* Adds x x' to a packed symmetric matrix. */
static inline void fmrsv_add_outer_product(size_t n, const double *restrict x,
                                           double *restrict packed) {
    for (size_t j = 0; j < n; j++)
        for (size_t i = j; i < n; i++)
            *packed++ += x[i] * x[j];
}
