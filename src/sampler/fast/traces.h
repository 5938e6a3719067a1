/* The factors' part of tr(Sigma W^-1), in the density of the realized covariances. */
#pragma once

#include "sampler/fast/state.h"

/* The two passes over W^-1: each factor's `inverse_rcov`, and `weighted_inverse`. */
void project_inverse_rcov(sampler *self) PER_ISA(project_inverse_rcov);
void weigh_inverse_rcov(sampler *self) PER_ISA(weigh_inverse_rcov);

/* The factors' part of the sum of tr(Sigma W^-1): sum_j B_j' C_j B_j. Fills C_j B_j, laid out as B,
 * unless `products` is NULL. */
double factor_trace(const sampler *self, const double *loadings, double *products)
    PER_ISA(factor_trace);
