#include "model/labels.h"

#include <math.h>

enum { MAX_Q = FMRSV_MAX_FACTORS };

static double column_product(size_t p, size_t q, const double *x, const double *y) {
    double sum = 0;
    for (size_t i = 0; i < p; i++)
        sum += x[i * q] * y[i * q];
    return sum;
}

static fmrsv_labels unit_labels(size_t p, size_t q, size_t latent, const double *loadings) {
    fmrsv_labels self = {.factors = q};
    for (size_t j = 0; j < q; j++) {
        self.from[j] = j;
        self.scale[j] =
            j + latent < q ? 1 : sqrt((double)p / column_product(p, q, loadings + j, loadings + j));
    }
    return self;
}

static void swap_places(fmrsv_labels *self, size_t j, size_t l) {
    const size_t from = self->from[j];
    const double scale = self->scale[j];
    self->from[j] = self->from[l];
    self->scale[j] = self->scale[l];
    self->from[l] = from;
    self->scale[l] = scale;
}

/* Swaps pairs for as long as that brings them nearer. */
fmrsv_labels fmrsv_labels_like(size_t assets, size_t factors, size_t latent, const double *loadings,
                               const double *pivot) {
    const size_t q = factors, first = q - latent;
    fmrsv_labels self = unit_labels(assets, q, latent, loadings);
    double likeness[MAX_Q][MAX_Q]; /* of a column of the pivot, and one of the loadings */
    for (size_t j = first; j < q; j++)
        for (size_t l = first; l < q; l++)
            likeness[j][l] = self.scale[l] * column_product(assets, q, pivot + j, loadings + l);
    for (bool swapped = true; swapped;) {
        swapped = false;
        for (size_t j = first; j < q; j++)
            for (size_t l = first; l < j; l++)
                if (fabs(likeness[j][self.from[l]]) + fabs(likeness[l][self.from[j]]) >
                    (1 + 1e-9) *
                        (fabs(likeness[j][self.from[j]]) + fabs(likeness[l][self.from[l]]))) {
                    swap_places(&self, j, l);
                    swapped = true;
                }
    }
    for (size_t j = first; j < q; j++)
        self.scale[j] *= likeness[j][self.from[j]] < 0 ? -1 : 1;
    return self;
}

static double size_of(const fmrsv_labels *self, size_t j, const double *variances) {
    return variances[self->from[j]] / (self->scale[j] * self->scale[j]);
}

fmrsv_labels fmrsv_labels_by_size(size_t assets, size_t factors, size_t latent,
                                  const double *loadings, const double *variances) {
    const size_t first = factors - latent;
    fmrsv_labels self = unit_labels(assets, factors, latent, loadings);
    for (size_t j = first; j < factors; j++) {
        double largest = 0;
        for (size_t i = 0; i < assets; i++)
            largest = fabs(loadings[i * factors + j]) > fabs(largest) ? loadings[i * factors + j]
                                                                      : largest;
        self.scale[j] = copysign(self.scale[j], largest);
        for (size_t l = j;
             l > first && size_of(&self, l, variances) > size_of(&self, l - 1, variances); l--)
            swap_places(&self, l, l - 1);
    }
    return self;
}

void fmrsv_relabel(const fmrsv_labels *self, double *values, size_t stride, int power) {
    double old[MAX_Q];
    for (size_t j = 0; j < self->factors; j++)
        old[j] = values[j * stride];
    for (size_t j = 0; j < self->factors; j++)
        values[j * stride] = old[self->from[j]] * pow(self->scale[j], power);
}

void fmrsv_relabel_log_variances(const fmrsv_labels *self, double *values) {
    fmrsv_relabel(self, values, 1, 0);
    for (size_t j = 0; j < self->factors; j++)
        values[j] -= 2 * log(fabs(self->scale[j]));
}

fmrsv_labels fmrsv_labels_unscaled(fmrsv_labels self) {
    for (size_t j = 0; j < self.factors; j++)
        self.scale[j] = copysign(1, self.scale[j]);
    return self;
}

void fmrsv_relabel_parameters(const fmrsv_labels *self, const fmrsv_parameters *parameters) {
    const size_t p = parameters->assets;
    const fmrsv_labels signs = fmrsv_labels_unscaled(*self);
    for (size_t i = 0; i < p; i++)
        fmrsv_relabel(self, parameters->loadings + i * self->factors, 1, 1);
    fmrsv_relabel_log_variances(self, parameters->mu + p);
    fmrsv_relabel(self, parameters->phi + p, 1, 0);
    fmrsv_relabel(self, parameters->sigma_eta + p, 1, 0);
    fmrsv_relabel(self, parameters->gamma, 1, -1);
    fmrsv_relabel(self, parameters->psi, 1, 0);
    fmrsv_relabel(&signs, parameters->rho, 1, 1);
}
