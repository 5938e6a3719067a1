/* Returns of exactly 0, from prices that are halted, stale or rounded. */
#pragma once

#include <stdbool.h>

#include "panel/window.h"

/* One asset's returns, with NaN where they are missing. */
typedef struct {
    const double *values;
    size_t days, stride;
} fmrsv_column_view;

static inline fmrsv_column_view fmrsv_window_column(const fmrsv_window *window, size_t asset) {
    return (fmrsv_column_view){window->returns + asset, window->days, window->assets};
}

/* A halt is a run of zeros that is too long to be chance. Writes NaN on its days in `cleared`,
 * which is laid out like the returns, unless that is NULL. Returns how many days those are. */
size_t fmrsv_clear_halts(fmrsv_column_view returns, double *cleared);

/* The share of the observed returns that are 0. */
double fmrsv_share_of_zeros(fmrsv_column_view returns);

/* Whether so many are that no continuous distribution can stand for them. */
bool fmrsv_is_sticky(fmrsv_column_view returns);
