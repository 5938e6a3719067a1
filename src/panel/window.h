/* The days on which one model is estimated. */
#pragma once

#include <stddef.h>

#include "base/date.h"

/* Panel days [first, first + days). */
typedef struct {
    size_t first, days;
} fmrsv_span;

/* A view that owns nothing, laid out like a panel. */
typedef struct {
    size_t days, assets, factors;
    const fmrsv_date *dates;
    const char *const *asset_names, *const *factor_names;
    const double *returns, *indices;
    const double *rcov; /* bias corrected if the job says so; NULL when not asked for */
    const double
        *singular_rcov;       /* with it, the panel's; not corrected, and NULL if there are none */
    const double *bias_scale; /* [assets]: what would correct their variances */
    double riskfree;          /* of the last day */
} fmrsv_window;
