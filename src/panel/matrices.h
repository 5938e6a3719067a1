/* Sorts a panel's realized covariances by what they can be used for. */
#pragma once

#include "panel/panel.h"

#define FMRSV_SINGULAR_ADVICE                                                                      \
    "a matrix is singular when there are more assets than intraday returns; data.rcov_shrinkage "  \
    "= "                                                                                           \
    "0.1 mends that by shrinking the correlations a tenth of the way to zero"

/* Of the block of the assets whose variance is neither missing nor 0. */
typedef enum {
    FMRSV_MATRIX_DEFINITE,
    FMRSV_MATRIX_SINGULAR,
    FMRSV_MATRIX_MISSING, /* it is empty, or lacks a covariance */
    FMRSV_MATRIX_BROKEN   /* it is not a covariance matrix */
} fmrsv_matrix_kind;

/* `scratch` is [assets][assets]. */
fmrsv_matrix_kind fmrsv_matrix_kind_of(const fmrsv_panel *panel, size_t day, double *scratch);

/* Leaves the day's matrix in `rcov` only if it belongs there. A singular one goes to
 * `singular_rcov`. */
fmrsv_status fmrsv_panel_sort_matrix(fmrsv_panel *panel, size_t day, fmrsv_matrix_kind kind,
                                     fmrsv_error *error);

/* Given each day's kind, sets `singular` and sorts them all. */
fmrsv_status fmrsv_panel_sort_matrices(fmrsv_panel *panel, const fmrsv_matrix_kind *kinds,
                                       fmrsv_error *error);
