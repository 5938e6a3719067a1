/* Moves delta together with the common level of all the variances.
 *
 * The mean of W^-1 is s0 / k0 times Sigma^-1, so a fixed Sigma would pin delta down. Here every h
 * and mu is shifted by the change in log(s0 / k0). */
#include <gsl/gsl_sf_gamma.h>

#include "sampler/fast/moves.h"
#include "sampler/fast/shift.h"
#include "sampler/fast/sums.h"
#include "sampler/fast/traces.h"

typedef struct {
    const sampler *state;
    double log_det, trace;   /* sums of log|Sigma| and of tr(Sigma W^-1) */
    double returns, squares; /* the number of returns, and the sum of their u r^2 */
} conditional;

static double level_shift(const sampler *self, double delta) {
    return log((delta + (double)self->p + 3) / (delta + 2) * half_k0(self) / half_s0(self));
}

/* Of a matrix with so many assets, with the part of log|Sigma| that the shift adds. */
static double log_normaliser(ptrdiff_t assets, double delta, double shift) {
    const double p = (double)assets, s0_2 = (delta + p + 3) / 2, k0_2 = (delta + 2) / 2;
    double normaliser = s0_2 * p * (log(k0_2) + shift);
    for (ptrdiff_t k = 0; k < assets; k++)
        normaliser -= gsl_sf_lngamma(s0_2 - (double)k / 2);
    return normaliser;
}

/* What absent assets take off s0 multiplies only determinants that delta does not change. */
static double wishart_density(const conditional *given, double delta, double shift) {
    const realized *rcov = &given->state->rcov;
    const double s0_2 = (delta + (double)given->state->p + 3) / 2, k0_2 = (delta + 2) / 2;
    double normalisers = 0;
    for (ptrdiff_t assets = 1; assets <= given->state->p; assets++)
        if (rcov->counts[assets] > 0)
            normalisers += rcov->counts[assets] * log_normaliser(assets, delta, shift);
    return normalisers + s0_2 * (given->log_det - rcov->log_det) - k0_2 * exp(shift) * given->trace;
}

static double delta_density(double log_delta, const void *context) {
    const conditional *given = context;
    const sampler *self = given->state;
    const fmrsv_priors *priors = &self->setup.priors;
    const double delta = exp(log_delta), shift = level_shift(self, delta);
    double density = priors->delta.shape * log_delta - priors->delta.rate * delta +
                     wishart_density(given, delta, shift) -
                     0.5 * (given->returns * shift + given->squares * exp(-shift));
    for (ptrdiff_t j = 0; j < self->q; j++)
        density += scaled_shocks_density(self, j, self->factors[j].shocks, -shift / 2);
    for (ptrdiff_t k = 0; k < self->p + self->q; k++)
        density += log_normal_prior(priors->mu, self->parameters.mu[k] + shift);
    return density;
}

void move_delta(sampler *self) {
    const double *loadings = self->parameters.loadings;
    conditional given = {self, self->rcov.m_log_det, factor_trace(self, loadings, NULL), 0, 0};
    for (ptrdiff_t k = 0; k < self->p + self->q; k++)
        given.log_det += self->series[k].rcov_h;
    for (ptrdiff_t k = 0; k < self->p; k++) {
        given.trace += self->series[k].rcov_trace;
        given.returns += self->series[k].observations;
        given.squares += residual_squares(self, k, loadings + k * self->q);
    }
    const double width = 2 * slice_width(self) / sqrt((double)self->p);
    const double delta = exp(fmrsv_reflect(delta_density, &given, log(*self->parameters.delta),
                                           width, self->learning, &self->random));
    const double shift = level_shift(self, delta);
    *self->parameters.delta = delta;
    for (ptrdiff_t k = 0; k < self->p + self->q; k++)
        shift_series(self, k, shift);
}
