/* The files of a job, read but not yet aligned. */
#pragma once

#include "input/tables/series.h"
#include "job/sections/data.h"

typedef enum { FMRSV_RETURNS, FMRSV_FACTORS, FMRSV_RCOV, FMRSV_RATES, FMRSV_INPUTS } fmrsv_input;

typedef struct {
    const fmrsv_data_settings *settings;
    fmrsv_provenance *provenance;
    fmrsv_series files[FMRSV_INPUTS]; /* one that the job lacks has no days */
    double rate;                      /* where the job gives a number in place of a file */
} fmrsv_inputs;

/* Afterwards every file has dates, and the returns and factors have units. Free the inputs whether
 * or not this succeeds. */
fmrsv_status fmrsv_inputs_read(fmrsv_inputs *self, const fmrsv_data_settings *settings,
                               fmrsv_provenance *provenance, fmrsv_error *error);

/* 1 for prices, whose first row gives no return; else 0. */
static inline size_t fmrsv_leading_rows(const fmrsv_series *file) {
    return file->units.kind == FMRSV_KIND_PRICES;
}

void fmrsv_inputs_free(fmrsv_inputs *self);
