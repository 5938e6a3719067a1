/* What all result files share: the attributes that say how they were made. */
#pragma once

#include "input/load.h"
#include "job/job.h"
#include "results/handle.h"

/* Raise it only with a change that would mislead a reader of the older files. */
enum { FMRSV_RESULT_FILE_VERSION = 1 };

#define FMRSV_BACKTEST_FILE "backtest.h5"
#define FMRSV_FORECAST_FILE "forecast.h5"
#define FMRSV_FIT_FILE "fit-%s.h5" /* a format, for the model's name */

/* One note a line. */
void fmrsv_set_notes(fmrsv_dataset *self, fmrsv_text_handle attribute, const fmrsv_notes *notes);

/* `kind` is "backtest", "forecast" or "fit". `warnings` are the run's, beside the data's. */
void fmrsv_result_file_stamp(fmrsv_dataset *self, const char *kind, const fmrsv_job *job,
                             const fmrsv_provenance *provenance, const fmrsv_notes *warnings);

/* The inputs that have a hash, then NULL. */
extern const char *const fmrsv_input_roles[];

/* The hash of the input with this role, such as "returns"; "" if the job had none. */
const char *fmrsv_result_file_hash(const fmrsv_dataset *self, const char *role);

/* As fmrsv_dataset_read, but refuses other programs' files, and those of a newer format. */
fmrsv_status fmrsv_result_file_read(fmrsv_dataset *self, const char *path,
                                    const char *const *skipped, fmrsv_error *error);
