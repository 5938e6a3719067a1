/* Changes of scale that keep the sums of this sweep true. */
#pragma once

#include "sampler/fast/state.h"

/* Adds `shift` to h and mu of series k. */
void shift_series(sampler *self, ptrdiff_t k, double shift) PER_ISA(shift_series);

/* Multiplies column j of B by c and takes 2 log c off the factor's h and mu: Sigma stays. */
void rescale_factor(sampler *self, ptrdiff_t j, double log_c) PER_ISA(rescale_factor);

/* The log prior of column j of B and of the factor's mu after such a change. */
double rescaled_prior(const sampler *self, const double *loadings, ptrdiff_t j, double log_c)
    PER_ISA(rescaled_prior);
