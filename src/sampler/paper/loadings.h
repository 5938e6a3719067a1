/* The conditional density of one row of B, the paper's section 3.2.1. */
#pragma once

#include "sampler/paper/state.h"

/* Gathers the terms of row i, which the two below then use. M must lack that asset. */
void fmrsv_paper_load_row(fmrsv_paper *self, size_t i);

double fmrsv_paper_row_density(fmrsv_paper *self, const double *beta);

/* The gradient, and minus the Hessian. */
void fmrsv_paper_row_derivatives(fmrsv_paper *self, const double *beta, double *gradient,
                                 double *curvature);
