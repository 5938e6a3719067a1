/* The precision of the realized covariances, by a random walk on its logarithm. */
#include <gsl/gsl_sf_gamma.h>

#include "sampler/paper/covariance.h"

/* The best rate for a walk in one dimension (Gelman, Roberts and Gilks, 1996). */
static const double target_acceptance = 0.44;

/* Over the observed days: the sums of log|Sigma W^-1| and of tr(Sigma W^-1). */
typedef struct {
    double log_det, trace;
} discrepancy;

static discrepancy measure(fmrsv_paper *self) {
    discrepancy sums = {.log_det = -self->log_det_rcov};
    for (size_t t = 0; t < self->days; t++) {
        if (!self->realized[t])
            continue;
        const double *cholesky = fmrsv_paper_factorise_information(self, t);
        self->broken |= !cholesky;
        sums.log_det += cholesky ? fmrsv_cholesky_log_det(self->factors, cholesky) : 0;
        for (size_t k = 0; k < self->series; k++) {
            const double h = fmrsv_paper_h(self, t, k);
            sums.log_det += fmrsv_paper_is_realized(self, t, k) ? h : 0;
            sums.trace += exp(h) * fmrsv_paper_trace_coefficient(self, t, k);
        }
    }
    return sums;
}

static double log_normaliser(size_t assets, double delta) {
    const double p = (double)assets, freedom = delta + p + 3;
    double normaliser = freedom * p / 2 * log((delta + 2) / 2);
    for (size_t i = 0; i < assets; i++)
        normaliser -= gsl_sf_lngamma((freedom - (double)i) / 2);
    return normaliser;
}

/* Of log delta, so with the Jacobian. The freedom that a smaller matrix lacks is free of delta. */
static double log_density(const fmrsv_paper *self, discrepancy sums, double delta) {
    const double freedom = delta + (double)self->assets + 3, scale = delta + 2;
    double normalisers = 0;
    for (size_t assets = 1; assets <= self->assets; assets++)
        if (self->realized_days[assets] > 0)
            normalisers += (double)self->realized_days[assets] * log_normaliser(assets, delta);
    const fmrsv_gamma_prior prior = self->setup.priors.delta;
    return normalisers + (freedom * sums.log_det - scale * sums.trace) / 2 +
           prior.shape * log(delta) - prior.rate * delta;
}

void fmrsv_paper_draw_delta(fmrsv_paper *self, bool learning) {
    const discrepancy sums = measure(self);
    double *delta = self->parameters.delta;
    const double proposal =
        *delta * exp(self->delta_step * fmrsv_random_normal(&self->setup.random));
    const bool accepted = isfinite(proposal) &&
                          log(fmrsv_random_uniform(&self->setup.random)) <
                              log_density(self, sums, proposal) - log_density(self, sums, *delta);
    if (accepted)
        *delta = proposal;
    if (learning && self->setup.mcmc.delta_step == 0) /* Robbins and Monro (1951) */
        self->delta_step *= exp((accepted - target_acceptance) / sqrt((double)++self->tunings + 9));
}
