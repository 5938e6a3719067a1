/* The predictive density of one asset's residual, with its variance integrated out. */
#pragma once

#include <stddef.h>

/* Sums over draws of the log variance's first three powers. */
typedef struct {
    double count, powers[3];
} fmrsv_log_variance_sums;

/* The log variance is level + spread z + bend sqrt(1 + z^2), for a standard normal z. That has the
 * draws' first three moments, and tails that reach beyond the draws, as an outlier needs. */
typedef struct {
    double level, spread, bend;
} fmrsv_variance_law;

fmrsv_variance_law fmrsv_variance_law_of(fmrsv_log_variance_sums sums);

typedef struct {
    double log_density;
    double precision; /* the mean of 1 / variance, given the residual */
} fmrsv_residual_value;

/* At the residual with this square, by quadrature. */
fmrsv_residual_value fmrsv_residual_at(fmrsv_variance_law law, double square);

/* The same from a table, at a small part of the cost. */
enum { FMRSV_RESIDUAL_KNOTS = 64 };
typedef struct {
    fmrsv_variance_law law;
    double unit, step; /* knot k has log(1 + square / unit) = k step */
    double values[FMRSV_RESIDUAL_KNOTS], slopes[FMRSV_RESIDUAL_KNOTS];
} fmrsv_residual_table;

void fmrsv_residual_table_init(fmrsv_residual_table *self, fmrsv_variance_law law);
fmrsv_residual_value fmrsv_residual_table_at(const fmrsv_residual_table *self, double square);
