/* The terms in Sigma_t = B V2 B' + V1 of the realized covariances' density.
 *
 * By Woodbury's identity |Sigma| = |V1| |V2| |M|, with the q x q matrix M = V2^-1 + B' V1^-1 B, so
 * no p x p matrix is factorised in a sweep. Only days with a realized covariance are touched. */
#pragma once

#include "sampler/paper/state.h"

/* Reads the window's matrices. Returns the first day whose matrix has no inverse, or `days`. */
size_t fmrsv_paper_invert_rcov(fmrsv_paper *self);

void fmrsv_paper_build_information(fmrsv_paper *self);

/* Adds the term of series k to every M, or with a sign of -1 takes it out. */
void fmrsv_paper_add_information(fmrsv_paper *self, size_t k, double sign);

/* The Cholesky factor of M_t, in `square`. NULL if M_t is singular. */
const double *fmrsv_paper_factorise_information(fmrsv_paper *self, size_t t);

/* With series k out of M: |Sigma_t| is proportional to e^h plus this. */
double fmrsv_paper_rest(fmrsv_paper *self, size_t t, size_t k);

/* The coefficient of series k's variance in tr(Sigma_t W_t^-1). */
double fmrsv_paper_trace_coefficient(fmrsv_paper *self, size_t t, size_t k);
