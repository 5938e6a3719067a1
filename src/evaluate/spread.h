/* From the scores of a window's universe to those of all the assets. */
#pragma once

#include "evaluate/scores.h"
#include "panel/universe.h"

/* Both are of one day. `whole` is new, and borrows from `part`. Outside the universe, forecasts are
 * NaN and weights 0. */
fmrsv_status fmrsv_scores_spread(fmrsv_scores *whole, const fmrsv_scores *part,
                                 const fmrsv_universe *universe, fmrsv_error *error);

/* Marks the universe in new scores of one day, and that no forecaster has a forecast. */
fmrsv_status fmrsv_scores_mark_gap(fmrsv_scores *self, const fmrsv_universe *universe,
                                   fmrsv_span window, const char *cause, fmrsv_error *error);
