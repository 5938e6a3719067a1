/* What a backtest will need of memory, from a rehearsal of one window. */
#pragma once

#include "run/study.h"
#include "run/worker.h"

/* What the timed trials found of a sampled model's chains. */
typedef struct {
    size_t draws;   /* of each, on one window; at least */
    double seconds; /* of all, likewise */
} fmrsv_chain_trial;

/* In bytes. */
typedef struct {
    size_t reading, data;   /* the process at its peak so far, and now; with no window yet open */
    size_t worker;          /* for its windows */
    size_t longest;         /* more, if its chains ran to the most draws */
    size_t results;         /* that wait in memory until the end */
    double scoring_seconds; /* of a window's forecasts */
} fmrsv_memory_needs;

/* Before any window has been opened. */
fmrsv_memory_needs fmrsv_memory_begin(void);

/* Runs the tasks of the window, with short chains, on a worker that may have it open already.
 * `trials` is [plan's models]. */
fmrsv_status fmrsv_memory_rehearse(fmrsv_memory_needs *self, const fmrsv_study *study,
                                   size_t window, fmrsv_universes *universes,
                                   const fmrsv_chain_trial *trials, fmrsv_error *error);

/* Warns if this machine has too little for so many threads. */
void fmrsv_memory_describe(const fmrsv_memory_needs *self, size_t threads, fmrsv_buffer *text,
                           fmrsv_notes *warnings);
