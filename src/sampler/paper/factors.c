/* The factors and the equation of the indices, x = A f + nu. */
#include <string.h>

#include "sampler/paper/state.h"

fmrsv_paper_innovation_law fmrsv_paper_given_h(const fmrsv_paper *self, size_t t, size_t j) {
    const size_t k = self->assets + j;
    const double deviation = exp(fmrsv_paper_h(self, t, k) / 2), rho = self->parameters.rho[j];
    if (t + 1 == self->days)
        return (fmrsv_paper_innovation_law){0, 1 / (deviation * deviation)};
    return (fmrsv_paper_innovation_law){rho * deviation * fmrsv_paper_shock(self, t, k) /
                                            self->parameters.sigma_eta[k],
                                        1 / ((1 - rho * rho) * deviation * deviation)};
}

static const double *index_row(fmrsv_paper *self, size_t row) {
    for (size_t j = 0; j < self->factors; j++)
        self->vector[j] = fmrsv_index_loading(&self->parameters, row, j);
    return self->vector;
}

static void observe_day(fmrsv_paper *self, size_t t, double *precision, double *linear) {
    const size_t p = self->assets, q = self->factors;
    const double *sigma_nu = self->parameters.sigma_nu;
    for (size_t i = 0; i < p; i++)
        fmrsv_paper_observe(q, self->parameters.loadings + i * q,
                            self->setup.window.returns[t * p + i], exp(-fmrsv_paper_h(self, t, i)),
                            precision, linear);
    for (size_t j = 0; j < q; j++)
        fmrsv_paper_observe(q, index_row(self, j), self->setup.window.indices[t * q + j],
                            1 / (sigma_nu[j] * sigma_nu[j]), precision, linear);
}

/* Adds the density of f_t given f_{t-1} to both days' terms. Their cross term is -link. */
static void add_transition(fmrsv_paper *self, size_t t, double *link) {
    const size_t q = self->factors;
    for (size_t j = 0; j < q; j++) {
        const fmrsv_paper_innovation_law law = fmrsv_paper_given_h(self, t, j);
        const double psi = t > 0 ? self->parameters.psi[j] : 0;
        const double intercept = (1 - psi) * self->parameters.gamma[j] + law.mean;
        link[j] = psi * law.precision;
        self->day_blocks[(t * q + j) * q + j] += law.precision;
        self->factor_paths[t * q + j] += law.precision * intercept;
        if (t > 0) {
            self->day_blocks[((t - 1) * q + j) * q + j] += psi * link[j];
            self->factor_paths[(t - 1) * q + j] -= link[j] * intercept;
        }
    }
}

/* Integrates f_{t-1} out of day t's terms. */
static void eliminate_day_before(fmrsv_paper *self, size_t t, const double *link) {
    const size_t q = self->factors;
    double *before = self->day_blocks + (t - 1) * q * q, *precision = before + q * q;
    double *column = self->vector, *linear = self->factor_paths + t * q;
    self->broken |= !fmrsv_cholesky(q, before);
    for (size_t j = 0; j < q; j++) {
        memset(column, 0, q * sizeof *column);
        column[j] = link[j];
        fmrsv_cholesky_solve(q, before, column);
        linear[j] += fmrsv_dot(q, column, linear - q);
        for (size_t i = 0; i < q; i++)
            precision[i * q + j] -= link[i] * column[i];
    }
}

/* The simulation smoother in information form (McCausland, Miller and Pelletier, 2011). Each day's
 * linear term lies in the place of f until it is drawn. */
void fmrsv_paper_draw_factors(fmrsv_paper *self) {
    const size_t q = self->factors, days = self->days;
    memset(self->day_blocks, 0, days * q * q * sizeof(double));
    memset(self->factor_paths, 0, days * q * sizeof(double));
    for (size_t t = 0; t < days; t++) {
        observe_day(self, t, self->day_blocks + t * q * q, self->factor_paths + t * q);
        add_transition(self, t, self->link);
        if (t > 0)
            eliminate_day_before(self, t, self->link);
    }
    fmrsv_paper_draw_normal(self, q, self->day_blocks + (days - 1) * q * q,
                            self->factor_paths + (days - 1) * q);
    for (size_t t = days - 1; t-- > 0;) {
        double *f = self->factor_paths + t * q;
        for (size_t j = 0; j < q; j++)
            f[j] +=
                self->parameters.psi[j] * fmrsv_paper_given_h(self, t + 1, j).precision * f[q + j];
        fmrsv_paper_draw_factorised(self, q, self->day_blocks + t * q * q, f);
    }
}

void fmrsv_paper_draw_alpha(fmrsv_paper *self) {
    const size_t q = self->factors;
    for (size_t j = 1; j < q; j++) {
        double *row = self->parameters.alpha + fmrsv_alpha_index(j, 0);
        const double weight = 1 / (self->parameters.sigma_nu[j] * self->parameters.sigma_nu[j]);
        fmrsv_paper_prior_terms(self->setup.priors.alpha, j, self->square, row);
        for (size_t t = 0; t < self->days; t++) {
            const double *f = self->factor_paths + t * q;
            fmrsv_paper_observe(j, f, self->setup.window.indices[t * q + j] - f[j], weight,
                                self->square, row);
        }
        fmrsv_paper_draw_normal(self, j, self->square, row);
    }
}

void fmrsv_paper_draw_sigma_nu(fmrsv_paper *self) {
    const size_t q = self->factors;
    for (size_t j = 0; j < q; j++) {
        const double *row = index_row(self, j);
        fmrsv_variance_prior posterior = self->setup.priors.sigma_nu;
        for (size_t t = 0; t < self->days; t++) {
            const double noise = self->setup.window.indices[t * q + j] -
                                 fmrsv_dot(q, row, self->factor_paths + t * q);
            if (!isnan(noise)) {
                posterior.n++;
                posterior.d += noise * noise;
            }
        }
        self->parameters.sigma_nu[j] = fmrsv_paper_draw_deviation(self, posterior);
    }
}
