/* An order of assets in which those that move together stand together. */
#pragma once

#include "base/pool.h"

/* The leaves of the average-linkage tree of a correlation matrix [count][count], in `order`. One
 * whose diagonal is not finite is left out. Returns how many there are: 0 if the pool fails. */
size_t fmrsv_cluster_order(size_t count, const double *correlations, size_t *order,
                           fmrsv_pool *scratch);
