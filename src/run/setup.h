/* What all the tasks of a run have in common, so that a worker needs no file. */
#pragma once

#include "evaluate/portfolio/portfolio.h"
#include "forecast/external.h"
#include "job/job.h"
#include "panel/universe.h"

/* Everything is borrowed. */
typedef struct {
    const fmrsv_job *job;
    const fmrsv_panel *panel;
    const fmrsv_externals *externals; /* NULL in a fit */
    const double *holdings;           /* [assets], or NULL */
    bool on_any_processor; /* one that lacks the job's instruction set scores with its own */
} fmrsv_setup;

/* The job's portfolios and the holdings, of a universe or with NULL of all the assets. Free them
 * whether or not this succeeds. */
fmrsv_status fmrsv_setup_portfolios(const fmrsv_setup *self, const fmrsv_universe *universe,
                                    fmrsv_portfolios *portfolios, fmrsv_error *error);

/* Borrows the interrupt, which may be NULL. */
fmrsv_universes fmrsv_setup_universes(const fmrsv_setup *self, const fmrsv_interrupt *interrupt);

/* Appends it to `bytes`, for another process. */
fmrsv_status fmrsv_setup_pack(const fmrsv_setup *self, fmrsv_buffer *bytes, fmrsv_error *error);

/* A setup that owns its parts, and so must not move. */
typedef struct {
    fmrsv_setup setup;
    fmrsv_job job;
    fmrsv_panel panel;
    fmrsv_externals externals;
} fmrsv_setup_copy;

/* Into a zeroed copy, to be freed whether or not this succeeds. It refuses another build's bytes.
 */
fmrsv_status fmrsv_setup_unpack(fmrsv_setup_copy *self, fmrsv_archive *archive, fmrsv_error *error);
void fmrsv_setup_copy_free(fmrsv_setup_copy *self);
