/* One input of a job, and what the job says about it. */
#pragma once

#include "base/date.h"
#include "job/format.h"

typedef enum { FMRSV_HOLDS_SERIES, FMRSV_HOLDS_PAIRS, FMRSV_HOLDS_RATES } fmrsv_contents;

/* Everything is borrowed. Only the first three fields are needed. */
typedef struct {
    const char *role; /* the input's key in the job, like "returns" */
    const char *path; /* a list of files, folders and patterns */
    const fmrsv_format *format;
    const char *selection_key; /* the job's key for the selection */
    const char *prefix;        /* of the names given to unnamed columns; by default "V" */
    fmrsv_contents contents;
    fmrsv_reading reading;
    const char *dataset_key; /* the job's key for `reading.dataset` */
    bool has_names;          /* the job names the assets of its matrices */
    size_t date_count;
    const fmrsv_date *dates; /* for a table that has as many rows, and no dates */
} fmrsv_source;
