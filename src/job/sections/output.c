#include "job/sections/output.h"

static fmrsv_status parse_draws(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    return fmrsv_parse_whole(value, 0, field, error);
}

static const fmrsv_key keys[] = {
    {"matrices", "on", fmrsv_parse_switch, offsetof(fmrsv_output_settings, matrices)},
    {"predictive_draws", "0", parse_draws, offsetof(fmrsv_output_settings, predictive_draws)},
};

const fmrsv_section fmrsv_output_section = {"output", keys, FMRSV_COUNT(keys)};
