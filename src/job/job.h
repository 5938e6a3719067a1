/* The job file, parsed and validated. */
#pragma once

#include "job/sections/backtest.h"
#include "job/sections/data.h"
#include "job/sections/evaluation.h"
#include "job/sections/mcmc.h"
#include "job/sections/model.h"
#include "job/sections/output.h"
#include "job/sections/portfolio.h"
#include "job/sections/prior.h"
#include "job/sections/report.h"
#include "sampler/chain.h"

typedef struct fmrsv_job {
    const char *name;     /* the file's name without its folder or extension */
    const char *resolved; /* every key with its value, as a job file */
    fmrsv_data_settings data;
    fmrsv_model_settings model;
    fmrsv_priors prior;
    fmrsv_sampling_settings mcmc;
    fmrsv_backtest_settings backtest;
    fmrsv_portfolio_settings portfolio;
    fmrsv_evaluation_settings evaluation;
    fmrsv_output_settings output;
    fmrsv_report_settings report;
    fmrsv_pool pool;
} fmrsv_job;

/* Each override is "section.key=value". Free the job whether or not these succeed. */
fmrsv_status fmrsv_job_read(fmrsv_job *self, const char *path, fmrsv_names overrides,
                            fmrsv_error *error);

/* The same from memory, touching no file: `path` only names the job and its folder. */
fmrsv_status fmrsv_job_parse(fmrsv_job *self, const char *text, const char *path,
                             fmrsv_names overrides, fmrsv_error *error);

/* How the job has a model estimated. A fit's recipe borrows the job's settings of the report. */
fmrsv_recipe fmrsv_job_recipe(const fmrsv_job *self, const fmrsv_model *model,
                              fmrsv_purpose purpose);

void fmrsv_job_free(fmrsv_job *self);

/* Of its sampled models: one for each index, and the latent ones. */
static inline size_t fmrsv_job_factors(const fmrsv_job *self, const fmrsv_panel *panel) {
    return panel->factors + self->model.latent_factors;
}
