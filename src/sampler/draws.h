/* What a chain keeps of its sweeps, for the code that summarises them. */
#pragma once

#include "model/forecast.h"
#include "sampler/estimate.h"

/* A view of one draw. */
typedef struct {
    fmrsv_parameters parameters;
    double *factor_means;   /* [q] of the sums over the horizon */
    double *controls;       /* [q] to take off them */
    double *scores;         /* [q][FMRSV_SCORES_A_FACTOR], of which they are made */
    double *variances;      /* [p + q] of those sums */
    double *next_variances; /* [p + q] expected on its first day; for one day, the same array */

    /* [p]: the chance that each price moves at all, independently of the rest; mostly 1. The
     * parameters are those of the days on which it does. */
    const double *moving;
} fmrsv_draw;

fmrsv_draw fmrsv_chain_draw(const fmrsv_chain *self, size_t index);

/* The first `count` draws of one parameter. */
void fmrsv_chain_parameter(const fmrsv_chain *self, size_t index, size_t count, double *values);

/* Whole paths cost more to read than to sample, so they are read on every so many draws. */
enum { FMRSV_PATH_THINNING = 8 };

/* An asset's return on one day is normal, given a draw of the parameters, h and f. */
typedef struct {
    float mean, log_variance;
} fmrsv_pointwise;

/* [readings of the paths][days][assets], for as many readings as the recipe asks. */
const fmrsv_pointwise *fmrsv_chain_pointwise(const fmrsv_chain *self);

/* The order and signs of the latent factors that match another chain's, or without one the usual.
 */
fmrsv_labels fmrsv_chain_labels(const fmrsv_chain *self, const fmrsv_chain *like);

/* Applies such labels to all the draws so far. Later draws follow them. */
void fmrsv_chain_relabel(fmrsv_chain *self, const fmrsv_labels *labels);

/* The draws of all chains, one chain after another. */
static inline size_t fmrsv_pooled_draws(const fmrsv_estimate *self) {
    return self->chain_count * self->wanted;
}

static inline fmrsv_draw fmrsv_pooled_draw(const fmrsv_estimate *self, size_t index) {
    return fmrsv_chain_draw(&self->chains[index / self->wanted], index % self->wanted);
}

/* Batch b is the same stretch of every chain. */
static inline size_t fmrsv_pooled_batch(const fmrsv_estimate *self, size_t index) {
    return index % self->wanted * FMRSV_BATCHES / self->wanted;
}

/* The mean of e^h in a cell of [recent_days][p + q]. */
double fmrsv_chain_recent_variance(const fmrsv_chain *self, size_t cell);

static inline double fmrsv_draw_mean(const fmrsv_draw *self, size_t asset, bool controlled) {
    const size_t q = self->parameters.factors;
    double sum = 0;
    for (size_t j = 0; j < q; j++)
        sum += self->parameters.loadings[asset * q + j] *
               (self->factor_means[j] - (controlled ? self->controls[j] : 0));
    return self->moving[asset] * sum;
}

static inline double fmrsv_draw_covariance(const fmrsv_draw *self, size_t asset, size_t other) {
    return self->moving[asset] * (asset == other ? 1 : self->moving[other]) *
           fmrsv_covariance_entry(&self->parameters, self->variances, asset, other);
}
