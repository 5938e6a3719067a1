/* The matrix logarithm and exponential of the bias correction, for a batch of days at once.
 *
 * Each day has a lane to itself, and its bits depend neither on which one nor on the other days. */
#pragma once

#include <stddef.h>

#include "base/interrupt.h"
#include "base/numeric/isa.h"

enum { FMRSV_BIAS_MAX_LANES = 8 };

/* Every matrix is packed. */
typedef struct {
    size_t count; /* from 1 to the kernel's width */
    const double *rcov[FMRSV_BIAS_MAX_LANES];
    double *log_correlation[FMRSV_BIAS_MAX_LANES];
    double *corrected[FMRSV_BIAS_MAX_LANES];
    size_t singular; /* after FMRSV_ERR_NUMERIC, the first day that is too nearly singular */
} fmrsv_bias_batch;

typedef struct {
    size_t assets;
    void *memory; /* zeroed once, and aligned for any vector */
    const fmrsv_interrupt *interrupt;
} fmrsv_bias_workspace;

/* Both steps return FMRSV_OK, FMRSV_STOPPED or FMRSV_ERR_NUMERIC. */
typedef struct {
    size_t width;
    size_t (*workspace_bytes)(size_t assets);

    /* From `rcov` to `log_correlation`. */
    fmrsv_status (*take_logarithm)(const fmrsv_bias_workspace *work, fmrsv_bias_batch *batch);

    /* From both of those, with the constants c and C, to `corrected`. */
    fmrsv_status (*correct)(const fmrsv_bias_workspace *work, const double *scale,
                            const double *shift, fmrsv_bias_batch *batch);
} fmrsv_bias_kernel;

FMRSV_DECLARE_KERNEL(fmrsv_bias_kernel, fmrsv_bias_kernel);
