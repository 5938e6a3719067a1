/* The settings that we advise for some data, for users who bring no job file. */
#pragma once

#include "job/job.h"
#include "panel/panel.h"

typedef enum { FMRSV_NO_AIM, FMRSV_TO_FORECAST, FMRSV_TO_BACKTEST, FMRSV_TO_FIT } fmrsv_aim;

enum { FMRSV_MOST_ADVICE = 8 };

/* A zeroed one is empty. */
typedef struct {
    size_t count;
    const char *assignments[FMRSV_MOST_ADVICE]; /* as for --set */
    const char *reasons[FMRSV_MOST_ADVICE];
    fmrsv_pool pool;
} fmrsv_advice;

/* `given` has the user's own settings, which the advice suits. They are to override it. */
fmrsv_status fmrsv_advise(fmrsv_advice *self, fmrsv_aim aim, const fmrsv_job *given,
                          const fmrsv_panel *panel, fmrsv_error *error);

/* Replaces `job`, which may be zeroed, with the advice so far and then the user's own assignments.
 * It is named after `returns`, a list of paths that may be the old job's. */
fmrsv_status fmrsv_advice_make_job(fmrsv_advice *self, const char *returns, fmrsv_names given,
                                   fmrsv_job *job, fmrsv_error *error);

/* Appends a job file for a job that took the advice: the advised keys with their reasons, and every
 * other that is not at its default. */
fmrsv_status fmrsv_advice_write_job(const fmrsv_advice *self, const fmrsv_job *job,
                                    fmrsv_buffer *text, fmrsv_error *error);

void fmrsv_advice_free(fmrsv_advice *self);
