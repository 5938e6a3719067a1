/* The constants of the bias correction where they are shrunk, or where a window has gaps and each
 * asset and pair must use the days that it has.
 *
 * Shrinking pulls them towards their own mean by James and Stein's factor, max(0, 1 - noise /
 * spread). The noise is that of their departures from the mean, by a jackknife over blocks of days.
 */
#pragma once

#include "panel/bias/kernel.h"
#include "panel/panel.h"
#include "panel/window.h"

/* Version 0 of a value is from all the days, and version 1 + b leaves out block b. */
enum { FMRSV_BIAS_BLOCKS = 10, FMRSV_BIAS_VERSIONS = 1 + FMRSV_BIAS_BLOCKS };

typedef struct {
    size_t size;
    double *values; /* [FMRSV_BIAS_VERSIONS][size] */
    bool *counted;  /* [size]: those that tell the mean, the spread and the noise */
} fmrsv_bias_estimates;

typedef struct {
    double mean, factor;
} fmrsv_shrinkage;

/* Check the pool afterwards. */
fmrsv_bias_estimates fmrsv_bias_estimates_new(size_t size, fmrsv_pool *pool);

/* From sums over each block, in versions 1 and up, to the sums of every version. */
void fmrsv_bias_leave_blocks_out(size_t size, double *sums);

fmrsv_shrinkage fmrsv_james_stein(const fmrsv_bias_estimates *self);

/* c. An asset with too few days gets the mean of the others. */
fmrsv_status fmrsv_bias_scales(const fmrsv_panel *panel, fmrsv_span window, bool shrink,
                               double *scale, fmrsv_error *error);

/* The days of a window that have a return and a variance of some asset. */
typedef struct {
    const fmrsv_panel *panel;
    fmrsv_span window;
    size_t count;
    const double **logarithms; /* [window.days] of the completed correlations; NULL on other days */
} fmrsv_bias_days;

/* C. FMRSV_ERR_NUMERIC if the returns' correlations are singular. */
fmrsv_status fmrsv_bias_shift(const fmrsv_bias_days *days, bool shrink,
                              const fmrsv_bias_kernel *kernel, const fmrsv_bias_workspace *work,
                              double *shift, fmrsv_error *error);

/* Copies a matrix, with a typical asset in the place of each that it lacks, so that its logarithm
 * can be compared with those of whole ones. `scratch` is [assets]. */
void fmrsv_bias_complete(size_t assets, const double *matrix, double *completed, double *scratch);
