/* The files of other programs' forecasts, read for the days of a study. */
#pragma once

#include "base/notes.h"
#include "forecast/external.h"
#include "job/job.h"
#include "panel/panel.h"

typedef struct {
    const fmrsv_job *job;
    const fmrsv_panel *panel;
    size_t days;
    const fmrsv_date *dates;   /* [days]: those that are forecast */
    const fmrsv_span *windows; /* [days] */
    bool may_lack_all;         /* a file with none of the days leaves gaps, and is no error */
} fmrsv_external_request;

/* Reads and checks every external forecaster of the job. Free the externals whether or not this
 * succeeds. */
fmrsv_status fmrsv_externals_read(fmrsv_externals *self, const fmrsv_external_request *request,
                                  fmrsv_notes *warnings, fmrsv_error *error);
