/* Correlations from daily returns: the convex mix of three exponential averages and a plain target
 * under which the days after each checkpoint were likeliest. The target's share is the shrinkage.
 */
#pragma once

#include "forecast/forecasters/dynamic/views.h"

/* The variances of each view must have been forecast, and the residuals come first. */
fmrsv_status fmrsv_mix_residual_correlations(fmrsv_views *views, fmrsv_daily residuals,
                                             fmrsv_error *error);
fmrsv_status fmrsv_mix_plain_correlations(fmrsv_views *views, fmrsv_error *error);
