/* The order in which a study's windows are begun. No result depends on it. */
#pragma once

#include "run/plan.h"

/* Fills [windows]. Expanding windows go from the longest to the shortest. Of others, up to `early`
 * whose chains may run long go first, and the rest by date, so that a worker's caches serve. */
fmrsv_status fmrsv_order_windows(const fmrsv_plan *plan, const fmrsv_panel *panel, size_t early,
                                 size_t *order, fmrsv_error *error);
