/* Parameters drawn from their priors. */
#pragma once

#include "base/numeric/random.h"
#include "job/sections/prior.h"
#include "model/parameters.h"

/* The prior of delta must be proper if the model has it. */
void draw_from_priors(const fmrsv_model *model, const fmrsv_priors *priors, fmrsv_random *random,
                      fmrsv_parameters *parameters);
