/* Does tasks one after another, in memory that does not grow. It touches no file. */
#pragma once

#include "panel/bias/corrector.h"
#include "run/setup.h"
#include "run/task.h"

/* A worker's line to whoever gives it tasks. */
typedef struct {
    fmrsv_interrupt stop;
    void (*reply)(void *context, fmrsv_reply *reply); /* takes over the message */
    void *context;
} fmrsv_line;

/* Make one as {setup, line}. It borrows the setup, and must not move afterwards. */
typedef struct {
    const fmrsv_setup *setup;
    fmrsv_line line;

    /* Each keeps the last window, for the next task on it. A fit has all the assets. */
    fmrsv_universes universes;
    fmrsv_corrector *fit_corrector;
} fmrsv_worker;

/* Whatever happens, including an error, is told in a reply. */
void fmrsv_worker_do(fmrsv_worker *self, const fmrsv_task *task, const fmrsv_buffer *input);

/* worker_score.c: the task that forecasts and scores. */
fmrsv_status fmrsv_worker_score(fmrsv_worker *worker, const fmrsv_task *task,
                                const fmrsv_buffer *input, fmrsv_buffer *result,
                                fmrsv_error *error);

void fmrsv_worker_free(fmrsv_worker *self);
