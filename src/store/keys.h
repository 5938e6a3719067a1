/* The names under which work is saved. A key covers all that decides a result, and no more. */
#pragma once

#include "base/hash.h"
#include "forecast/external.h"
#include "job/job.h"
#include "panel/panel.h"
#include "sampler/chain.h"

/* A window's digest is the sum of its days' digests, each of which covers its date. Running sums
 * then give any window's at once. */
typedef struct {
    const fmrsv_panel *panel;
    fmrsv_bias_correction bias_correction;
    size_t horizon, min_history;
    fmrsv_date next_date; /* that a window at the end of the data forecasts; the caller sets it */
    size_t *universe;     /* scratch: [assets] */
    fmrsv_digest *return_sums, *rcov_sums,
        *singular_sums;   /* [days + 1]; each covers those before it */
    size_t *partial_days; /* [days + 1]: running counts */
    fmrsv_digest scoring; /* of the code and the settings that score a window */
    fmrsv_pool pool;
} fmrsv_keys;

/* Borrows the panel. Free the keys whether or not this succeeds. */
fmrsv_status fmrsv_keys_init(fmrsv_keys *self, const fmrsv_job *job, const fmrsv_panel *panel,
                             fmrsv_error *error);

/* The keys under which the same chains may have been saved. New ones are saved under the first. */
typedef struct {
    size_t count;
    struct {
        fmrsv_digest key;
        fmrsv_isa only_on; /* unless AUTO, chains under this key must have run on that set */
    } items[4];
} fmrsv_aliases;

fmrsv_aliases fmrsv_estimate_keys(const fmrsv_keys *self, const fmrsv_recipe *recipe,
                                  fmrsv_span span, size_t sampler_version);

/* Of the scores of the horizon after a window. `chains` are the digests of its records of chains.
 */
fmrsv_digest fmrsv_score_key(const fmrsv_keys *self, fmrsv_span span,
                             const fmrsv_externals *externals, const fmrsv_digest *chains,
                             size_t chain_count);

void fmrsv_keys_free(fmrsv_keys *self);
