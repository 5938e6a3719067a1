/* How a chain that falls short of its rule goes on: how much longer, and which assets rest.
 *
 * A shortfall is the factor by which the draws should grow: at most 1 where there are enough. */
#pragma once

#include "sampler/estimate.h"

/* The factor by which they do grow before the next review. */
double fmrsv_growth_for(double shortfall);

/* Sets the chains' periods for the draws to come. `of_series` has the shortfall of each series, by
 * fmrsv_quantity_series. */
void fmrsv_pace_assets(fmrsv_estimate *estimate, double shortfall, const double *of_series);
