/* One day's packed realized covariance, in which an asset that was not seen has NaN for its row and
 * column. */
#pragma once

#include <math.h>

#include "base/numeric/dense.h"

static inline bool fmrsv_matrix_has(size_t assets, const double *matrix, size_t asset) {
    return !isnan(matrix[fmrsv_packed_index(assets, asset, asset)]);
}

/* How many assets it has. */
static inline size_t fmrsv_matrix_count(size_t assets, const double *matrix) {
    size_t count = 0;
    for (size_t i = 0; i < assets; i++)
        count += fmrsv_matrix_has(assets, matrix, i);
    return count;
}

/* Packs the block of the assets that `like` has, out of `matrix`. Returns how many those are. */
static inline size_t fmrsv_matrix_block(size_t assets, const double *like, const double *matrix,
                                        double *block) {
    for (size_t k = 0; k < fmrsv_packed_size(assets); k++)
        if (!isnan(like[k]))
            *block++ = matrix[k];
    return fmrsv_matrix_count(assets, like);
}
