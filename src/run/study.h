/* The driver of a study: every forecaster on every window. Open it, compute it, and reduce it. */
#pragma once

#include "evaluate/scores.h"
#include "run/scheduler.h"
#include "run/task_status.h"

typedef enum {
    FMRSV_BACKTEST,
    FMRSV_SHARD,    /* part of a backtest, which is saved and not reduced */
    FMRSV_GATHER,   /* a backtest whose chains are saved, even by an earlier sampler */
    FMRSV_SURVEY,   /* a backtest that is only opened, to see how it stands */
    FMRSV_FORECAST, /* one window, whose next day is still to come */
} fmrsv_study_kind;

typedef struct {
    fmrsv_study_kind kind;
    fmrsv_shard shard; /* of FMRSV_SHARD */

    /* Or NULL. Large results of a backtest then wait in a file there, and not in memory. They can
     * only be written out, and only while the study lasts. */
    const char *spool_folder;

    /* Of FMRSV_FORECAST. */
    fmrsv_date_bound date;
    const double *holdings;    /* [assets], borrowed; or NULL */
    const char *holdings_name; /* in messages */
} fmrsv_study_request;

typedef struct {
    const fmrsv_run *run;
    fmrsv_study_request request;
    fmrsv_plan plan;
    fmrsv_externals externals;
    fmrsv_setup setup;
    fmrsv_task_table tasks;
    fmrsv_scores scores;  /* of all the windows so far; empty unless it will be reduced */
    fmrsv_notes warnings; /* about the results, which record them too */
    size_t resumed;       /* estimates that went on from a checkpoint */
    fmrsv_effort effort;
} fmrsv_study;

/* Plans it, refuses whatever would stop it, and finds its saved work. It writes nothing. The study
 * borrows the run and must not move; free it whether or not this succeeds. */
fmrsv_status fmrsv_study_open(fmrsv_study *self, const fmrsv_run *run,
                              const fmrsv_study_request *request, fmrsv_error *error);

/* Does the tasks that are left, and saves each as it ends. A chain that fails is no error. Progress
 * counts the estimates that were left, or if there were none the windows. */
fmrsv_status fmrsv_study_compute(fmrsv_study *self, fmrsv_error *error);

/* With no task left: fills a zeroed dataset, which the caller frees, with the whole result file. */
fmrsv_status fmrsv_study_reduce(fmrsv_study *self, fmrsv_dataset *results, fmrsv_error *error);

/* For study_work.c: takes in one window's scores, if the study will be reduced. */
fmrsv_status fmrsv_study_take_scores(fmrsv_study *self, size_t window, const fmrsv_buffer *scores,
                                     fmrsv_error *error);

void fmrsv_study_free(fmrsv_study *self);
