/* Where each task of a study stands, and its results on their way to and from the store. */
#pragma once

#include "run/plan.h"
#include "run/run.h"
#include "store/keys.h"

typedef enum {
    FMRSV_TASK_ELSEWHERE, /* in another shard */
    FMRSV_TASK_LEFT,
    FMRSV_TASK_DONE,
    FMRSV_TASK_FAILED,
    FMRSV_TASK_STATUSES
} fmrsv_task_status;

typedef struct {
    fmrsv_task_status status;
    const char *failure; /* why its chain failed */
    fmrsv_seal seal;     /* under which an estimate is saved */
    fmrsv_buffer record; /* a new one, kept until its window is scored */
} fmrsv_task_entry;

typedef struct {
    const fmrsv_job *job;
    const fmrsv_plan *plan;
    const fmrsv_externals *externals;
    fmrsv_chain_store *store; /* NULL to save nothing */
    fmrsv_keys keys;
    fmrsv_task_entry *entries;                                          /* [tasks] */
    size_t estimates[FMRSV_TASK_STATUSES], scores[FMRSV_TASK_STATUSES]; /* how many have each */
    size_t older;                 /* estimates that only an earlier sampler has saved */
    bool ran_on[FMRSV_ISA_COUNT]; /* of the estimates that are done */
    fmrsv_pool pool;
} fmrsv_task_table;

/* Borrows its arguments. Every task starts as another shard's. Free the table whether or not this
 * succeeds. */
fmrsv_status fmrsv_task_table_init(fmrsv_task_table *self, const fmrsv_run *run,
                                   const fmrsv_plan *plan, const fmrsv_externals *externals,
                                   fmrsv_error *error);

/* Looks up and verifies the saved work of a window. If its scores are saved, they replace the
 * contents of `scores`. An earlier sampler's estimates count as done only if `takes_older`. */
fmrsv_status fmrsv_task_table_find(fmrsv_task_table *self, size_t window, bool takes_older,
                                   fmrsv_buffer *scores, fmrsv_error *error);

/* The keys of an estimate by the present sampler. */
fmrsv_aliases fmrsv_task_table_keys(const fmrsv_task_table *self, size_t task);

/* Whether a task's result is to be saved, and if so under which key. For one that scores, its
 * window's records must have been taken. */
bool fmrsv_task_table_key(const fmrsv_task_table *self, size_t task, fmrsv_digest *key);

/* Each adds a result to the store, which the caller flushes, unless `seal` is NULL. The first takes
 * over the record. */
fmrsv_status fmrsv_task_table_enter_estimate(fmrsv_task_table *self, size_t task,
                                             const fmrsv_seal *seal, fmrsv_buffer *record,
                                             fmrsv_error *error);
fmrsv_status fmrsv_task_table_enter_scores(fmrsv_task_table *self, size_t task,
                                           const fmrsv_seal *seal, const fmrsv_buffer *scores,
                                           fmrsv_error *error);

/* Appends the records of a window's estimates, which must all have ended, as a worker reads them.
 */
fmrsv_status fmrsv_task_table_records(fmrsv_task_table *self, size_t window, fmrsv_buffer *input,
                                      fmrsv_error *error);

void fmrsv_task_table_free(fmrsv_task_table *self);
