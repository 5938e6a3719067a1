#include "validation/joint.h"

#include "unit.h"

#include <string.h>

#include "base/numeric/dense.h"
#include "model/from_priors.h"
#include "model/simulate.h"
#include "panel/matrix.h"

const fmrsv_priors joint_priors = {.mu = {-0.3, 0.3},
                                   .beta = {0.8, 0.15},
                                   .gamma = {0.2, 0.4},
                                   .alpha = {0.4, 0.2},
                                   .phi = {12, 3},
                                   .psi = {6, 4},
                                   .rho = {3, 9},
                                   .sigma_eta = {12, 3},
                                   .sigma_nu = {14, 4},
                                   .delta = {6, 0.8}};

void joint_init(joint *self, joint_shape shape, uint64_t seed) {
    const size_t p = shape.assets, q = shape.factors;
    *self = (joint){.shape = shape,
                    .model = &fmrsv_models[shape.model],
                    .random = fmrsv_random_stream(seed, FMRSV_STREAM_SIMULATION, shape.model,
                                                  100 * p + q, shape.days)};
    assert_ok(fmrsv_panel_init(&self->panel, shape.days, p, q, self->model->realized, &error));
    fmrsv_pool *pool = &self->panel.pool;
    double *values = FMRSV_NEW(pool, double, fmrsv_parameter_count(p, q));
    self->log_variances = FMRSV_NEW(pool, double, (shape.days * (p + q)));
    self->factors = FMRSV_NEW(pool, double, (shape.days * q));
    self->indices = shape.latent ? FMRSV_NEW(pool, double, (shape.days * q)) : self->panel.indices;
    assert_ok(fmrsv_pool_check(pool, &error));
    self->parameters = fmrsv_parameters_view(p, q, values);
    joint_draw_state(self);
    joint_draw_data(self);
}

void joint_draw_state(joint *self) {
    draw_from_priors(self->model, &joint_priors, &self->random, &self->parameters);
    fmrsv_simulate_paths(&self->parameters, self->shape.days, &self->random, self->log_variances,
                         self->factors);
}

static void blank(double *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        values[i] = NAN;
}

/* Nothing is seen on the third day; the first and last days lack something too, and many
 * matrices lack some assets. */
static void make_gaps(fmrsv_panel *panel, bool whole_matrices) {
    const size_t p = panel->assets, q = panel->factors, packed = fmrsv_packed_size(p);
    fmrsv_random random = fmrsv_random_stream(0, FMRSV_STREAM_SIMULATION, 0, 0, panel->days);
    for (size_t t = 0; t < panel->days; t++) {
        const double chance = t == 2 ? 1 : 0.2;
        for (size_t i = 0; i < p; i++)
            blank(panel->returns + t * p + i, fmrsv_random_uniform(&random) < chance);
        for (size_t j = 0; j < q; j++)
            blank(panel->indices + t * q + j, fmrsv_random_uniform(&random) < chance);
        if (panel->rcov && fmrsv_random_uniform(&random) < chance)
            blank(panel->rcov + t * packed, packed);
    }
    for (size_t t = 0; panel->rcov && !whole_matrices && t < panel->days; t++)
        for (size_t i = 0; i < p; i++) {
            const bool absent = fmrsv_random_uniform(&random) < 0.3;
            for (size_t j = 0; absent && j < p; j++)
                panel->rcov[t * packed + fmrsv_packed_index(p, i, j)] = NAN;
        }
    panel->returns[0] = panel->indices[panel->days * q - 1] = NAN;
}

void joint_draw_data(joint *self) {
    assert_ok(fmrsv_simulate_data(&self->parameters, self->log_variances, self->factors,
                                  &self->random, &self->panel, &error));
    if (self->shape.gaps)
        make_gaps(&self->panel, self->shape.whole_matrices);
    const size_t q = self->shape.factors, indexed = q - self->shape.latent;
    for (size_t t = 0; self->shape.latent && t < self->shape.days; t++)
        memcpy(self->indices + t * indexed, self->panel.indices + t * q, indexed * sizeof(double));
}

fmrsv_engine_setup joint_setup(const joint *self, uint64_t seed) {
    const fmrsv_panel *panel = &self->panel;
    return (fmrsv_engine_setup){.model = self->model,
                                .priors = joint_priors,
                                .mcmc = {.knots = FMRSV_AUTO},
                                .window = {.days = panel->days,
                                           .assets = panel->assets,
                                           .factors = panel->factors - self->shape.latent,
                                           .dates = panel->dates,
                                           .returns = panel->returns,
                                           .indices = self->indices,
                                           .rcov = panel->rcov},
                                .latent = self->shape.latent,
                                .random = fmrsv_random_stream(seed, FMRSV_STREAM_SAMPLER,
                                                              self->shape.model, panel->factors,
                                                              panel->days)};
}

static double log_variance(const joint *self, size_t t, size_t k) {
    return self->log_variances[t * (self->shape.assets + self->shape.factors) + k];
}

void joint_covariance(const joint *self, size_t t, double *covariance) {
    const size_t p = self->shape.assets, q = self->shape.factors;
    const double *loadings = self->parameters.loadings;
    for (size_t i = 0; i < p * p; i++)
        covariance[i] = i / p == i % p ? exp(log_variance(self, t, i / p)) : 0;
    for (size_t j = 0; j < q; j++) {
        const double variance = exp(log_variance(self, t, p + j));
        for (size_t a = 0; a < p; a++)
            for (size_t b = 0; b < p; b++)
                covariance[a * p + b] += variance * loadings[a * q + j] * loadings[b * q + j];
    }
}

size_t joint_blocks(const joint *self, size_t t, double *sigma, double *rcov) {
    const size_t p = self->shape.assets;
    const double *matrix = self->panel.rcov + t * fmrsv_packed_size(p);
    joint_covariance(self, t, sigma);
    for (size_t i = 0, kept = 0; i < p; i++)
        for (size_t j = 0; j < p; j++)
            if (!isnan(matrix[fmrsv_packed_index(p, i, j)])) {
                sigma[kept] = sigma[i * p + j];
                rcov[kept++] = matrix[fmrsv_packed_index(p, i, j)];
            }
    return fmrsv_matrix_count(p, matrix);
}

double joint_log_wishart(const joint *self, size_t t) {
    enum { MOST = 8 };
    double sigma[MOST * MOST] = {0}, rcov[MOST * MOST], row[MOST], trace = 0;
    if (!self->model->realized)
        return 0;
    const size_t n = joint_blocks(self, t, sigma, rcov);
    assert_true(fmrsv_cholesky(n, rcov));
    for (size_t i = 0; i < n; i++) {
        memcpy(row, sigma + i * n, n * sizeof *row);
        fmrsv_cholesky_solve(n, rcov, row);
        trace += row[i];
    }
    assert_true(fmrsv_cholesky(n, sigma));
    const double delta = *self->parameters.delta;
    return ((delta + (double)n + 3) * fmrsv_cholesky_log_det(n, sigma) - (delta + 2) * trace) / 2;
}

double joint_innovation(const joint *self, size_t t, size_t j) {
    const size_t q = self->shape.factors;
    const double gamma = self->parameters.gamma[j];
    const double before = t > 0 ? self->factors[(t - 1) * q + j] : gamma;
    return (self->factors[t * q + j] - gamma - self->parameters.psi[j] * (before - gamma)) *
           exp(-log_variance(self, t, self->shape.assets + j) / 2);
}

double joint_shock(const joint *self, size_t t, size_t k) {
    const double mu = self->parameters.mu[k], phi = self->parameters.phi[k];
    const double sigma = self->parameters.sigma_eta[k], level = log_variance(self, t, k) - mu;
    if (t == 0)
        return level * sqrt(1 - phi * phi) / sigma;
    const double shock = (level - phi * (log_variance(self, t - 1, k) - mu)) / sigma;
    if (k < self->shape.assets)
        return shock;
    const size_t j = k - self->shape.assets;
    const double rho = self->parameters.rho[j];
    return (shock - rho * joint_innovation(self, t - 1, j)) / sqrt(1 - rho * rho);
}

double joint_return_noise(const joint *self, size_t t, size_t i) {
    const size_t q = self->shape.factors;
    return (self->panel.returns[t * self->shape.assets + i] -
            fmrsv_dot(q, self->parameters.loadings + i * q, self->factors + t * q)) *
           exp(-log_variance(self, t, i) / 2);
}

double joint_index_noise(const joint *self, size_t t, size_t j) {
    const size_t q = self->shape.factors;
    double noise = j + self->shape.latent < q ? self->panel.indices[t * q + j] : NAN;
    for (size_t column = 0; column <= j; column++)
        noise -= fmrsv_index_loading(&self->parameters, j, column) * self->factors[t * q + column];
    return noise / self->parameters.sigma_nu[j];
}

void joint_free(joint *self) {
    fmrsv_panel_free(&self->panel);
}
