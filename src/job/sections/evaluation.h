/* The [evaluation] section. */
#pragma once

#include "job/key.h"

typedef struct {
    fmrsv_numbers risk_levels; /* the chance of a loss beyond the value at risk */
    double confidence;         /* of the model confidence set */
} fmrsv_evaluation_settings;

extern const fmrsv_section fmrsv_evaluation_section;

/* fmrsv_numbers that label an axis, and so must differ. */
fmrsv_key_parser fmrsv_parse_distinct_numbers;
