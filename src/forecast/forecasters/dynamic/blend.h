/* Loadings and correlations from realized covariances: each is the convex mix of four exponential
 * averages and the window's mean that was nearest to what followed, by least squares. */
#pragma once

#include "forecast/forecasters/dynamic/views.h"

/* Each day's matrix W, as the market sees it. */
typedef struct {
    fmrsv_daily variances;   /* the diagonal */
    fmrsv_daily covariances; /* W w */
    fmrsv_daily market;      /* w'W w */
} fmrsv_realized;

fmrsv_status fmrsv_blend_loadings(fmrsv_views *views, const fmrsv_realized *realized,
                                  fmrsv_error *error);

/* The correlations of W, or with `residuals` those of M W M'. `variances` is that diagonal. */
fmrsv_status fmrsv_blend_correlations(fmrsv_views *views, const fmrsv_realized *residuals,
                                      fmrsv_daily variances, fmrsv_mix *mix, fmrsv_error *error);
