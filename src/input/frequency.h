/* How often an input has values. Returns over different spans must not share a row. */
#pragma once

#include "input/inputs.h"
#include "input/text/dictionary.h"

typedef enum {
    FMRSV_UNCLEAR,
    FMRSV_DAILY,
    FMRSV_WEEKLY,
    FMRSV_MONTHLY,
    FMRSV_RARER
} fmrsv_frequency;

/* Of one series' values, or with FMRSV_NOWHERE of the file's rows. */
fmrsv_frequency fmrsv_frequency_of(const fmrsv_series *file, size_t series);

/* Gives files that name only months the days of the others, and refuses what cannot be matched. */
fmrsv_status fmrsv_frequencies_match(fmrsv_inputs *inputs, fmrsv_error *error);
