#include "sampler/review/moments.h"

#include <math.h>

#include "base/numeric/dense.h"
#include "sampler/draws.h"

/* Adds weight x x' to a packed matrix. */
static void add_square(size_t p, double weight, const double *restrict x, double *restrict packed) {
    for (size_t j = 0; j < p; packed += p - j, j++)
        for (size_t i = j; i < p; i++)
            packed[i - j] += weight * x[j] * x[i];
}

/* As fmrsv_draw_covariance, but a factor at a time. `column` is scratch, [assets]. */
static void add_covariance(const fmrsv_draw *draw, double *column, double *packed) {
    const size_t p = draw->parameters.assets, q = draw->parameters.factors;
    for (size_t j = 0; j < q; j++) {
        for (size_t i = 0; i < p; i++)
            column[i] = draw->moving[i] * draw->parameters.loadings[i * q + j];
        add_square(p, draw->variances[p + j], column, packed);
    }
    for (size_t i = 0; i < p; i++) {
        const double moving = draw->moving[i], own = draw->variances[i];
        const double common =
            fmrsv_covariance_entry(&draw->parameters, draw->variances, i, i) - own;
        packed[fmrsv_packed_index(p, i, i)] += moving * (own + (1 - moving) * common);
    }
}

/* The covariance is the mean of each draw's own, plus
 * the covariance of the draws' means about `centre`. False if it was stopped. */
static bool sum_batches(const fmrsv_estimate *estimate, const double *centre, double *deviation,
                        fmrsv_posterior *posterior, double *counts) {
    const size_t p = estimate->assets;
    for (size_t d = 0; d < fmrsv_pooled_draws(estimate); d++) {
        const fmrsv_draw draw = fmrsv_pooled_draw(estimate, d);
        const size_t batch = fmrsv_pooled_batch(estimate, d);
        double *cov = posterior->batch_covs + batch * fmrsv_packed_size(p);
        if (d % 256 == 0 && fmrsv_interrupted(estimate->stop))
            return false;
        counts[batch]++;
        for (size_t i = 0; i < p; i++) {
            posterior->batch_means[batch * p + i] += fmrsv_draw_mean(&draw, i, true);
            deviation[i] = fmrsv_draw_mean(&draw, i, false) - centre[i];
        }
        add_square(p, 1, deviation, cov);
        add_covariance(&draw, deviation, cov);
    }
    return true;
}

/* Turns the batches' sums into their means. */
static void pool_batches(size_t size, const double *counts, double *batches, double *mean,
                         double *mcse) {
    double total = 0;
    bool complete = true;
    for (size_t b = 0; b < FMRSV_BATCHES; b++) {
        total += counts[b];
        complete = complete && counts[b] > 0;
    }
    for (size_t i = 0; i < size; i++) {
        double sum = 0, squares = 0;
        for (size_t b = 0; b < FMRSV_BATCHES; b++)
            sum += batches[b * size + i];
        mean[i] = sum / total;
        for (size_t b = 0; b < FMRSV_BATCHES; b++) {
            const double value = batches[b * size + i] =
                complete ? batches[b * size + i] / counts[b] : NAN;
            squares += (value - mean[i]) * (value - mean[i]);
        }
        mcse[i] = sqrt(squares / (FMRSV_BATCHES * (FMRSV_BATCHES - 1)));
    }
}

fmrsv_status fmrsv_predictive_moments(const fmrsv_estimate *estimate, fmrsv_posterior *posterior,
                                      fmrsv_error *error) {
    const size_t p = estimate->assets, count = fmrsv_pooled_draws(estimate);
    double *centre = FMRSV_NEW(&posterior->pool, double, p), counts[FMRSV_BATCHES] = {0};
    double *deviation = FMRSV_NEW(&posterior->pool, double, p);
    FMRSV_TRY(fmrsv_pool_check(&posterior->pool, error));
    for (size_t d = 0; d < count; d++) {
        const fmrsv_draw draw = fmrsv_pooled_draw(estimate, d);
        for (size_t i = 0; i < p; i++)
            centre[i] += fmrsv_draw_mean(&draw, i, false) / (double)count;
    }
    if (!sum_batches(estimate, centre, deviation, posterior, counts))
        return fmrsv_fail(error, FMRSV_STOPPED, "stopped");
    pool_batches(p, counts, posterior->batch_means, posterior->mean, posterior->mean_mcse);
    pool_batches(fmrsv_packed_size(p), counts, posterior->batch_covs, posterior->cov,
                 posterior->cov_mcse);
    return FMRSV_OK;
}
