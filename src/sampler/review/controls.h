/* Control variates for the factors' forecast mean, from the scores that the draws carry. */
#pragma once

#include "sampler/estimate.h"

/* Sets the `controls` of every draw so far, for each factor that has an index. */
void fmrsv_fit_controls(const fmrsv_estimate *estimate);
