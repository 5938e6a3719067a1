/* How many draws each chain of an estimate needs. It depends on the draws, never on the clock. */
#pragma once

#include "sampler/estimate.h"

size_t fmrsv_first_draws(const fmrsv_estimate *estimate);

/* The draws that it has if those are enough, or if it may have no more. In a backtest, it also sets
 * the chains' periods for the draws to come. */
fmrsv_status fmrsv_next_draws(fmrsv_estimate *estimate, size_t *draws, fmrsv_error *error);

/* Of each chain, at which `draws = auto` stops regardless. */
size_t fmrsv_most_draws(const fmrsv_recipe *recipe);
