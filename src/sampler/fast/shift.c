#include "sampler/fast/shift.h"

static void scale_doubles(double *values, ptrdiff_t count, double factor) {
    for (ptrdiff_t i = 0; i < count; i++)
        values[i] *= factor;
}

void shift_series(sampler *self, ptrdiff_t k, double shift) {
    series *one = &self->series[k];
    const path now = one->now;
    const lanes *real = self->real;
    const double up = exp(shift), down = exp(-shift);
    for (ptrdiff_t i = 0, size = self->grid.size; i < size; i++) {
        now.h[i] += real[i] * shift;
        now.precision[i] *= real[i] * (down - 1) + 1;
    }
    refresh_ghosts(&self->grid, now.h);
    refresh_ghosts(&self->grid, now.precision);
    self->parameters.mu[k] += shift;

    if (k < self->p) {
        one->regression.y_y *= down;
        scale_doubles(one->regression.y_f, self->q, down);
        scale_doubles(one->regression.f_f, triangle(self->q), down);
        return;
    }
    one->shocks.all_eps_eps *= down;
    one->shocks.eps_eps *= down;
    one->shocks.eps_eta *= sqrt(down);
    if (has_rcov(self))
        scale_doubles(self->rcov.weighted_inverse + (k - self->p) * self->p * self->p,
                      self->p * self->p, up);
}

void rescale_factor(sampler *self, ptrdiff_t j, double log_c) {
    const double c = exp(log_c);
    for (ptrdiff_t k = 0; k < self->p; k++)
        self->parameters.loadings[k * self->q + j] *= c;
    shift_series(self, self->p + j, -2 * log_c);
}

double rescaled_prior(const sampler *self, const double *loadings, ptrdiff_t j, double log_c) {
    const fmrsv_priors *priors = &self->setup.priors;
    const double c = exp(log_c);
    double density = log_normal_prior(priors->mu, self->parameters.mu[self->p + j] - 2 * log_c);
    for (ptrdiff_t k = 0; k < self->p; k++)
        density += log_normal_prior(priors->beta, c * loadings[k * self->q + j]);
    return density;
}
