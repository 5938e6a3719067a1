/* A latent factor's scale wanders freely, so the frozen proposals must follow it. Each follows a
 * measure of the scale that its own move leaves alone, which keeps that move exact. */
#include "sampler/fast/moves.h"

static void shift_path(const sampler *self, path_moments days, double shift, double terms) {
    const double up = exp(shift), down = exp(-shift);
    for (ptrdiff_t i = 0; i < self->grid.size; i++) {
        days.h[i] += self->real[i] * (terms * shift);
        days.variance[i] *= self->real[i] * (up - 1) + 1;
        days.precision[i] *= self->real[i] * (down - 1) + 1;
    }
}

void follow_loadings(sampler *self, ptrdiff_t j) {
    series *factor = &self->factors[j];
    double squares = 0;
    for (ptrdiff_t k = 0; k < self->p; k++)
        squares += square(self->parameters.loadings[k * self->q + j]);
    const double shift = log(self->tuning.gauges[j].squares / squares);
    self->tuning.gauges[j].squares = squares;
    shift_path(self, factor->reference, shift, 1);
    shift_path(self, factor->epoch, shift, self->tuning.epoch_sweeps);
}

double factor_level(const sampler *self, ptrdiff_t j) {
    return grid_dot(&self->grid, self->real, self->factors[j].now.h) / (double)self->grid.days;
}

void follow_levels(const sampler *self, double *loadings) {
    for (ptrdiff_t j = self->indexed; j < self->q; j++) {
        const double unit = exp((self->tuning.gauges[j].level - factor_level(self, j)) / 2);
        for (ptrdiff_t k = 0; k < self->p; k++)
            loadings[k * self->q + j] *= unit;
    }
}
