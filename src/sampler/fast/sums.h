/* Sums over days that stand for a series in the moves of its parameters. */
#pragma once

#include "sampler/fast/state.h"

/* Fills factor j's innovations, r = f - gamma - psi (f the day before - gamma), with ghosts. */
void fill_innovations(const sampler *self, ptrdiff_t j, lanes *innovations)
    PER_ISA(fill_innovations);

/* A path's sums in the making, over all its days. */
typedef struct {
    lanes h, h_h, h_next;
    lanes eps, eps_eps, eps_h, eps_next;
} path_tally;

LANES_INLINE void tally_h(path_tally *self, lanes h, lanes next) {
    self->h += h;
    self->h_h += h * h;
    self->h_next += h * next;
}

/* `eps` is 0 on a day that has no next. */
LANES_INLINE void tally_eps(path_tally *self, lanes eps, lanes h, lanes next) {
    self->eps += eps;
    self->eps_eps += eps * eps;
    self->eps_h += eps * h;
    self->eps_next += eps * next;
}

/* h is 0 on padding, so sums over all days need only the first or the last taken off. */
LANES_INLINE path_sums sums_of_tally(const grid *layout, const lanes *h, const path_tally *tally) {
    const double first = cell_value(h, grid_cell(layout, 0));
    const double last = cell_value(h, grid_cell(layout, layout->days - 1));
    const double sum = lanes_sum(tally->h), squares = lanes_sum(tally->h_h);
    return (path_sums){.first = first,
                       .transitions = (double)layout->days - 1,
                       .h = sum - last,
                       .next = sum - first,
                       .h_h = squares - last * last,
                       .h_next = lanes_sum(tally->h_next),
                       .next_next = squares - first * first,
                       .eps = lanes_sum(tally->eps),
                       .eps_eps = lanes_sum(tally->eps_eps),
                       .eps_h = lanes_sum(tally->eps_h),
                       .eps_next = lanes_sum(tally->eps_next)};
}

/* `innovations` is NULL for a series without leverage. The path's ghosts must be fresh. */
path_sums sum_path(const sampler *self, path days, const lanes *innovations) PER_ISA(sum_path);

shock_sums sum_shocks(const sampler *self, ptrdiff_t j) PER_ISA(sum_shocks);

/* Fills the asset's `regression`. */
void sum_regression(sampler *self, ptrdiff_t asset) PER_ISA(sum_regression);

/* Fills all the sums of series k that the loadings, delta and the scales need. */
void sum_series(sampler *self, ptrdiff_t k) PER_ISA(sum_series);

/* The sum of u (y - b'f)^2 for an asset whose loadings are `row`. */
double residual_squares(const sampler *self, ptrdiff_t asset, const double *row)
    PER_ISA(residual_squares);

/* The log density of factor j, and of its leverage on h, if a shift of h by -2 log c turns eps into
 * c eps. */
double scaled_shocks_density(const sampler *self, ptrdiff_t j, shock_sums sums, double log_c)
    PER_ISA(scaled_shocks_density);
