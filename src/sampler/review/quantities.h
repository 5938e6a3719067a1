/* The quantities on which convergence is judged: the parameters, then each asset's forecast mean,
 * then each asset's forecast variance. With latent factors the data tell the covariance far better
 * than how it splits among them and the residuals. So of the parameters only delta is judged then,
 * and there is also each asset's forecast covariance with the sum of the others. */
#pragma once

#include "sampler/estimate.h"

typedef struct {
    const fmrsv_estimate *estimate;
    size_t parameter_count, count;
    double *values;         /* of the one last read: [chains][draws] */
    double *total_loadings; /* with latent factors: [draws][factors], of the sum of the assets */
    fmrsv_diagnoser *diagnoser;
    bool stopped;
    fmrsv_pool pool;
} fmrsv_quantities;

/* Free them whether or not this succeeds. */
fmrsv_status fmrsv_quantities_init(fmrsv_quantities *self, const fmrsv_estimate *estimate,
                                   fmrsv_error *error);

/* False for a parameter that the model lacks, and for any once `stopped`. */
bool fmrsv_quantities_read(fmrsv_quantities *self, size_t index);

static inline bool fmrsv_quantity_is_judged(const fmrsv_quantities *self, size_t index) {
    return self->estimate->recipe.latent == 0 || index + 1 >= self->parameter_count;
}

/* The asset, or after those the factor, that it belongs to; their number if it is common to all. A
 * forecast mean moves with the factors, and counts as the first one's. */
size_t fmrsv_quantity_series(const fmrsv_quantities *self, size_t index);

/* Of the one last read. */
fmrsv_summary fmrsv_quantities_diagnose(const fmrsv_quantities *self);
double fmrsv_quantities_rhat(const fmrsv_quantities *self);

static inline fmrsv_status fmrsv_quantities_check(const fmrsv_quantities *self,
                                                  fmrsv_error *error) {
    return self->stopped ? fmrsv_fail(error, FMRSV_STOPPED, "stopped") : FMRSV_OK;
}

void fmrsv_quantities_free(fmrsv_quantities *self);
