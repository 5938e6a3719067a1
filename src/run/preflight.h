/* Finds, before any work is done, whatever would stop a run. Every command that takes a job, and
 * the library, refuses it through these. */
#pragma once

#include "base/notes.h"
#include "job/job.h"
#include "run/plan.h"
#include "run/setup.h"

/* Whether the data and the priors can serve a sampled model. */
fmrsv_status fmrsv_preflight_model(const fmrsv_job *job, const fmrsv_panel *panel,
                                   const fmrsv_model *model, fmrsv_error *error);

/* The same for every forecaster of the job, given the days of its shortest window. */
fmrsv_status fmrsv_preflight_forecasters(const fmrsv_job *job, const fmrsv_panel *panel,
                                         size_t days, fmrsv_error *error);

/* Whether the window's realized covariances can be bias corrected, if the job does that. */
fmrsv_status fmrsv_preflight_window(const fmrsv_job *job, const fmrsv_panel *panel,
                                    fmrsv_span window, fmrsv_error *error);

/* Opens a window's universe. FMRSV_ERR_DATA if that is too small for the job. */
fmrsv_status fmrsv_preflight_universe(const fmrsv_job *job, fmrsv_universes *universes,
                                      fmrsv_span window, fmrsv_date date, fmrsv_error *error);

/* What a look at a plan's windows found. */
typedef struct {
    size_t gaps;   /* that cannot be estimated */
    size_t widest; /* the last of those that can with the most assets */
    size_t fewest_assets, most_assets;
    fmrsv_error first_gap;
} fmrsv_window_survey;

/* Refuses a plan in which no window can be estimated. Unless `all`, it stops at one that can. */
fmrsv_status fmrsv_preflight_windows(const fmrsv_setup *setup, const fmrsv_plan *plan, bool all,
                                     fmrsv_window_survey *found, fmrsv_error *error);

/* Whether this processor has the job's instruction set. Only a process that computes needs it. */
fmrsv_status fmrsv_preflight_processor(const fmrsv_job *job, fmrsv_error *error);

/* Whether the draws that a recipe asks for fit in this machine, on a window of so many days. */
fmrsv_status fmrsv_preflight_draws(const fmrsv_recipe *recipe, const fmrsv_panel *panel,
                                   size_t days, fmrsv_error *error);

/* Both of those, for a process that is to do the tasks of a plan. */
fmrsv_status fmrsv_preflight_machine(const fmrsv_job *job, const fmrsv_panel *panel,
                                     const fmrsv_plan *plan, fmrsv_error *error);

/* Warns of settings that would mislead, on the windows of a plan. */
void fmrsv_preflight_settings(const fmrsv_job *job, const fmrsv_panel *panel,
                              const fmrsv_plan *plan, fmrsv_notes *warnings);

/* The part of that which warns where windows of so many days are too short for the paper's bias
 * correction. */
void fmrsv_preflight_correction(const fmrsv_job *job, const fmrsv_panel *panel, size_t days,
                                fmrsv_notes *warnings);
