/* The [prior] section. */
#pragma once

#include "job/key.h"
#include "model/priors.h"

extern const fmrsv_section fmrsv_prior_section;
