/* The [output] section. */
#pragma once

#include "job/key.h"

typedef struct {
    bool matrices;           /* backtest.h5 has the variables with two asset axes */
    size_t predictive_draws; /* of each chain of a fit, for which every return's density and a
                                replicate are stored */
} fmrsv_output_settings;

extern const fmrsv_section fmrsv_output_section;
