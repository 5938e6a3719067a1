/* The [mcmc] section. */
#pragma once

#include "job/key.h"
#include "model/model.h"
#include "sampler/settings.h"

#define FMRSV_SAME (SIZE_MAX - 1)

typedef struct {
    fmrsv_mcmc_settings common;
    size_t fmsv_burnin, fmsv_draws; /* in place of the common ones for fmsv, unless FMRSV_SAME */
    double checkpoint_seconds;      /* between saves of an unfinished chain */
} fmrsv_sampling_settings;

/* The settings as they apply to one model. The paper runs fmsv for longer than the others. */
fmrsv_mcmc_settings fmrsv_mcmc_for_model(const fmrsv_sampling_settings *self,
                                         const fmrsv_model *model);

extern const fmrsv_section fmrsv_mcmc_section;
