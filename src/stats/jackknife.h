/* The Monte Carlo error of anything computed from a chain's averages, by leaving out one batch of
 * draws at a time. */
#pragma once

#include <stddef.h>

/* From the batches' averages, [batches][size], makes those of all the other batches, shifted so
 * that they centre on `estimate`. */
void fmrsv_leave_batches_out(size_t batches, size_t size, const double *estimate,
                             const double *averages, double *replicates);

/* The error variance of an estimate, from its replicates, which are `stride` apart. */
double fmrsv_jackknife_variance(size_t batches, const double *replicates, size_t stride);
