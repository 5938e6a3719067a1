/* The arrays of backtest.h5. backtest_variables.h gives the axes, units and meaning of each. */
#pragma once

#include "job/job.h"
#include "panel/panel.h"
#include "results/handle.h"

/* The `loss` axis: these, then each portfolio's realized variance. */
enum { FMRSV_LOSS_QLIKE, FMRSV_LOSS_FROBENIUS, FMRSV_LOSS_LOG_SCORE, FMRSV_LOSS_PORTFOLIOS };

/* A view of a dataset, with a field for each array. One that the dataset lacks is NULL. */
typedef struct {
    size_t models, portfolios, days, assets, levels, losses, parameters;

#define FIELD(name, ...) double *name;
    FMRSV_BACKTEST_ARRAYS(FIELD)
#undef FIELD
} fmrsv_results;

/* What decides the axes. */
typedef struct {
    const fmrsv_job *job;
    const fmrsv_panel *panel;
    fmrsv_names portfolios;
    size_t days;
    const fmrsv_date *dates; /* [days]: those that are forecast */
    bool sampled;            /* some forecaster has a chain */
    bool matrices;           /* it has the arrays with two axes of assets */

    /* Or NULL. If those and the parameters' arrays are large, they go there and their fields are
     * NULL. Nothing that is worked out from all the days reads them. */
    fmrsv_spool *spool;
} fmrsv_results_shape;

/* Adds the axes, the attributes and the arrays, all NaN, to the dataset. */
fmrsv_status fmrsv_results_init(fmrsv_results *self, const fmrsv_results_shape *shape,
                                fmrsv_dataset *dataset, fmrsv_error *error);
