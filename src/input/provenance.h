/* What was learnt about the inputs while they were read. */
#pragma once

#include "base/hash.h"
#include "base/notes.h"
#include "job/format.h"

typedef struct {
    const char *role; /* "returns", "factors", "rcov", "riskfree", "dates" or "members" */
    fmrsv_digest digest;
} fmrsv_input_digest;

/* A zeroed one is empty. */
typedef struct {
    fmrsv_notes understood; /* how each file was read, and what was assumed */
    fmrsv_notes assumed;    /* guesses that every run repeats, though they are usually right */
    fmrsv_notes warnings;
    bool assumed_log_returns;  /* which is said once, for all the inputs */
    fmrsv_units returns_units; /* as given or as judged; unknown for arrays */
    size_t input_count;
    fmrsv_input_digest inputs[6];

    /* Set if some asset starts late or ends early, which only a study with a universe can take. */
    fmrsv_error short_assets;
} fmrsv_provenance;

void fmrsv_provenance_free(fmrsv_provenance *self);
