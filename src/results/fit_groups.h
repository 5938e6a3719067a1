/* The groups of a fit's file, for fit.c alone. */
#pragma once

#include "results/fit.h"
#include "results/handle.h"

typedef struct {
    const fmrsv_job *job;
    const fmrsv_panel *panel;
    const fmrsv_estimate *estimate;
    fmrsv_corrector *corrector;
    fmrsv_posterior posterior;
    fmrsv_paths *paths;        /* of all the chains */
    const char **factor_names; /* the indices', and then the latent ones */
    const char **series_names; /* [assets + factors] */
    fmrsv_dataset *results;
    fmrsv_pool pool;
} fmrsv_fit_draft;

typedef fmrsv_status fmrsv_fit_group(fmrsv_fit_draft *fit, fmrsv_error *error);

/* fit_draws.c */
fmrsv_fit_group fmrsv_fit_add_posterior, fmrsv_fit_add_summary, fmrsv_fit_add_forecast;

/* fit_days.c */
fmrsv_fit_group fmrsv_fit_add_data, fmrsv_fit_add_paths, fmrsv_fit_add_periods, fmrsv_fit_add_bias;

/* fit_pointwise.c */
fmrsv_fit_group fmrsv_fit_add_pointwise;

/* Adds an axis whose labels are the assets. */
void fmrsv_fit_add_assets(fmrsv_fit_draft *fit, fmrsv_axis_handle axis);

/* Adds a packed matrix as an array with two such axes. */
void fmrsv_fit_add_matrix(fmrsv_fit_draft *fit, fmrsv_array_handle array, const double *packed);
