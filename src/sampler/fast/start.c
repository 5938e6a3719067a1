/* The first state: least squares for A and B, then the mode of each h. */
#include "sampler/fast/factors/indices.h"
#include "sampler/fast/factors/loadings.h"
#include "sampler/fast/moves.h"
#include "sampler/fast/sums.h"
#include "sampler/fast/traces.h"
#include "sampler/fast/volatility/volatility.h"
#include "sampler/fast/wishart.h"

/* Each step of the search moves h by at most 1, and 16 reach a variance 1e7 times the usual. */
enum { SEARCH_STEPS = 16 };

/* From far away, latent factors can end in a minor mode that no chain ever leaves. */
static double jitter(sampler *self, double scale) {
    const double share = self->setup.latent ? 0.25 : 1;
    return self->setup.dispersed ? share * scale * (2 * fmrsv_random_uniform(&self->random) - 1)
                                 : 0;
}

/* The small addition keeps a series that is constant or unobserved off log 0. */
static double mean_square(double squares, double observations) {
    return (squares + 1e-4) / (observations + 1e-4);
}

static void set_level(sampler *self, ptrdiff_t k, double variance) {
    const dynamics theta = {log(variance) + jitter(self, 1), 0.92 + jitter(self, 0.06),
                            0.35 * exp(jitter(self, 0.5)),
                            has_leverage(self, k) ? jitter(self, 0.5) : 0};
    set_dynamics(self, k, theta);
    for (ptrdiff_t i = 0; i < self->grid.size; i++)
        self->series[k].now.h[i] = self->real[i] * theta.mu;
    complete_path(&self->grid, self->series[k].now);
}

/* A factor starts as the part of its index that the earlier factors leave. */
static void start_factor(sampler *self, ptrdiff_t j) {
    const market_index *index = &self->indices[j];
    lanes *f = self->factors[j].values;
    regress_index(
        self, j,
        mean_square(grid_dot(&self->grid, index->values, index->values), index->observations), 0);
    for (ptrdiff_t i = 0; i < self->grid.size; i++)
        f[i] = index_error(self, j, i);
    refresh_ghosts(&self->grid, f);
    const double variance = mean_square(grid_dot(&self->grid, f, f), index->observations);
    set_level(self, self->p + j, variance);
    self->parameters.gamma[j] = jitter(self, 0.2) * sqrt(variance);
    self->parameters.psi[j] = jitter(self, 0.3);
    self->parameters.sigma_nu[j] = 0.25 * sqrt(variance) * exp(jitter(self, 0.7));
}

static void start_latent_factor(sampler *self, ptrdiff_t j) {
    lanes *f = self->factors[j].values;
    for (size_t day = 0; day < self->grid.days; day++)
        cells(f)[grid_cell(&self->grid, day)] =
            self->guess.scores[day * (size_t)self->q + (size_t)j];
    refresh_ghosts(&self->grid, f);
    set_level(self, self->p + j, mean_square(grid_dot(&self->grid, f, f), (double)self->grid.days));
}

static void start_asset(sampler *self, ptrdiff_t k) {
    const series *asset = &self->series[k];
    double *row = self->parameters.loadings + k * self->q;
    const double total =
        mean_square(grid_dot(&self->grid, asset->values, asset->values), asset->observations);
    set_level(self, k, total);
    sum_regression(self, k);
    regress_asset(self, k, 0);
    const double squares = residual_squares(self, k, row) * exp(self->parameters.mu[k]);
    set_level(self, k, mean_square(squares, asset->observations) + 0.01 * total);
    for (ptrdiff_t j = self->indexed; j < self->q; j++) {
        row[j] = self->guess.loadings[j * self->p + k];
        self->tuning.gauges[j].squares += square(row[j]);
    }
    for (ptrdiff_t j = 0; j < self->q; j++)
        row[j] *= exp(jitter(self, 0.2));
}

static void refer_to_present(const sampler *self, const series *one) {
    copy_lanes(one->reference.h, one->now.h, self->grid.size);
    copy_lanes(one->reference.precision, one->now.precision, self->grid.size);
    for (ptrdiff_t i = 0; i < self->grid.size; i++)
        one->reference.variance[i] = 1 / one->now.precision[i];
}

/* One bounded Newton step on these rows. */
static void climb(sampler *self, ptrdiff_t k, range rows) {
    const series *one = &self->series[k];
    const elimination given = self->work.elimination;
    lanes *h = one->now.h;
    refer_to_present(self, one);
    build_likelihood(self, k);
    eliminate(self, k, rows);
    for (ptrdiff_t i = rows.end - 1, at = i - rows.first; at >= 0; i--, at--) {
        const lanes mode = given.mean[at] + given.pull[at] * h[i + STEP];
        h[i] = lanes_min(h[i] + 1, lanes_max(h[i] - 1, mode));
    }
    complete_path(&self->grid, one->now);
    publish_series(self, k, all_rows(&self->grid));
}

static void find_modes(sampler *self) {
    const range halves[] = {{STEP, self->grid.size}, {0, self->grid.size - STEP}};
    if (has_rcov(self)) {
        invert_m(self, self->parameters.loadings, self->rcov.m_inverse);
        project_inverse_rcov(self);
    }
    for (int step = 0; step < SEARCH_STEPS; step++)
        for (ptrdiff_t k = 0; k < self->p + self->q; k++)
            climb(self, k, halves[step % 2]);
}

static void start_proposals(sampler *self) {
    const double step = fmin(0.5, 0.5 * slice_width(self));
    for (ptrdiff_t k = 0; k < self->p + self->q; k++) {
        series *one = &self->series[k];
        double coordinates[FMRSV_PROPOSAL_MAX];
        fmrsv_dynamics_to_free(dynamics_of(self, k), coordinates);
        one->transport = fmrsv_proposal_around(has_leverage(self, k) ? 3 : 2, coordinates, 2 * step,
                                               has_rcov(self) ? fmrsv_bold : fmrsv_wary);
        one->block_rows = 8;
        one->effort = 1;
        refer_to_present(self, one);
    }
    for (ptrdiff_t n = 0; n < step_count(self); n++)
        self->tuning.steps[n] = step;
    self->tuning.loadings_step = 1;
    if (has_rcov(self))
        fit_loadings_curvature(self);
}

void choose_start(sampler *self) {
    noise_seed(&self->noise, &self->random);
    if (self->setup.latent)
        fmrsv_guess_factors(&self->guess);
    for (ptrdiff_t j = 0; j < self->q; j++)
        (j < self->indexed ? start_factor : start_latent_factor)(self, j);
    for (ptrdiff_t k = 0; k < self->p; k++)
        start_asset(self, k);
    *self->parameters.delta = has_rcov(self) ? 10 * exp(jitter(self, 0.7)) : 0;
    find_modes(self);
    start_proposals(self);
}
