/* How long the chains of one model run, and by which algorithm. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/numeric/isa.h"

#define FMRSV_AUTO SIZE_MAX

typedef enum { FMRSV_SAMPLER_FAST, FMRSV_SAMPLER_PAPER } fmrsv_sampler;

typedef struct {
    size_t burnin, draws, chains; /* each may be FMRSV_AUTO */
    uint64_t seed;
    fmrsv_sampler sampler;
    fmrsv_isa instruction_set;
    size_t knots;      /* of the paper's sampler; FMRSV_AUTO is T / 5 */
    double delta_step; /* of the paper's sampler; 0 tunes it in the burn-in */
} fmrsv_mcmc_settings;
