/* The first state: least squares, with constant variances. */
#include "sampler/paper/state.h"

enum { WARM_SWEEPS = 10 };
static const double least_variance = 1e-6;

static double jitter(fmrsv_paper *self, double size) {
    return self->setup.dispersed ? size * (2 * fmrsv_random_uniform(&self->setup.random) - 1) : 0;
}

/* Regresses a column on the first n factors, and returns the mean square that is left. */
static double regress(fmrsv_paper *self, const double *column, size_t stride, size_t n,
                      double *coefficients) {
    const size_t q = self->factors;
    fmrsv_paper_prior_terms((fmrsv_normal_prior){0, 1 / least_variance}, n, self->square,
                            coefficients);
    for (size_t t = 0; t < self->days; t++)
        fmrsv_paper_observe(n, self->factor_paths + t * q, column[t * stride], 1, self->square,
                            coefficients);
    self->broken |= !fmrsv_cholesky(n, self->square);
    fmrsv_cholesky_solve(n, self->square, coefficients);
    double squares = 0, count = 0;
    for (size_t t = 0; t < self->days; t++) {
        const double left =
            column[t * stride] - fmrsv_dot(n, coefficients, self->factor_paths + t * q);
        squares += isnan(left) ? 0 : left * left;
        count += !isnan(left);
    }
    return count > 0 ? fmax(squares / count, least_variance) : 1;
}

static void start_series(fmrsv_paper *self, size_t k, double variance) {
    self->parameters.mu[k] = log(variance) + jitter(self, 0.5);
    self->parameters.phi[k] = 0.9 + jitter(self, 0.07);
    self->parameters.sigma_eta[k] = 0.3 * exp(jitter(self, 0.5));
    for (size_t t = 0; t < self->days; t++)
        self->log_variances[t * self->series + k] = self->parameters.mu[k];
}

/* A factor is what the earlier ones leave of its index. */
static void start_factor(fmrsv_paper *self, size_t j) {
    const size_t q = self->factors;
    const double *index = self->setup.window.indices + j;
    double *alpha = self->parameters.alpha + fmrsv_alpha_index(j, 0);
    const double variance = regress(self, index, q, j, alpha);
    for (size_t t = 0; t < self->days; t++) {
        double *f = self->factor_paths + t * q;
        f[j] = isnan(index[t * q]) ? 0 : index[t * q] - fmrsv_dot(j, alpha, f);
    }
    start_series(self, self->assets + j, variance);
    self->parameters.gamma[j] = 0;
    self->parameters.psi[j] = jitter(self, 0.2);
    self->parameters.rho[j] = self->setup.model->leverage ? jitter(self, 0.3) : 0;
    self->parameters.sigma_nu[j] = 0.3 * sqrt(variance) * exp(jitter(self, 0.5));
}

void fmrsv_paper_start(fmrsv_paper *self) {
    const size_t p = self->assets, q = self->factors;
    self->broken = false;
    for (size_t j = 0; j < q; j++)
        start_factor(self, j);
    for (size_t i = 0; i < p; i++)
        start_series(
            self, i,
            regress(self, self->setup.window.returns + i, p, q, self->parameters.loadings + i * q));
    *self->parameters.delta = self->setup.model->realized ? 10 * exp(jitter(self, 0.5)) : 0;
    self->warm_sweeps = WARM_SWEEPS;
}
