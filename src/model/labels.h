/* The scale, sign and order of latent factors, which the data do not decide. */
#pragma once

#include "model/parameters.h"
#include "panel/panel.h"

/* Factor j becomes what factor from[j] was, with its loadings times scale[j]. */
typedef struct {
    size_t factors;
    size_t from[FMRSV_MAX_FACTORS];
    double scale[FMRSV_MAX_FACTORS];
} fmrsv_labels;

/* Gives the last `latent` columns of loadings a root mean square of 1, and the order and signs that
 * bring them nearest to the pivot's. Both are [assets][factors]; a pivot of zeros has no say. */
fmrsv_labels fmrsv_labels_like(size_t assets, size_t factors, size_t latent, const double *loadings,
                               const double *pivot);

/* The same scale, but in order of falling variance, and with the largest loading of each positive.
 * `variances` is [factors]. */
fmrsv_labels fmrsv_labels_by_size(size_t assets, size_t factors, size_t latent,
                                  const double *loadings, const double *variances);

/* A value for each factor, `stride` apart, that scales as this power of the loadings: 1 for
 * those, -1 for the factor, and -2 for its variance. */
void fmrsv_relabel(const fmrsv_labels *self, double *values, size_t stride, int power);

void fmrsv_relabel_log_variances(const fmrsv_labels *self, double *values);
void fmrsv_relabel_parameters(const fmrsv_labels *self, const fmrsv_parameters *parameters);

/* Leaves only their order and signs. */
fmrsv_labels fmrsv_labels_unscaled(fmrsv_labels self);
