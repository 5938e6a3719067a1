#include "sampler/fast/sums.h"

void fill_innovations(const sampler *self, ptrdiff_t j, lanes *innovations) {
    const double gamma = self->parameters.gamma[j], psi = self->parameters.psi[j];
    const lanes *f = self->factors[j].values, *real = self->real, *linked = self->linked;
    for (ptrdiff_t i = 0, size = self->grid.size; i < size; i++)
        innovations[i] = real[i] * (f[i] - gamma) - psi * linked[i] * (f[i - STEP] - gamma);
    refresh_ghosts(&self->grid, innovations);
}

static void tally_leverage(const sampler *self, path days, const lanes *innovations,
                           path_tally *tally) {
    for (ptrdiff_t i = 0; i < self->grid.size; i++)
        tally_eps(tally, self->linked[i + STEP] * innovations[i] * lanes_sqrt(days.precision[i]),
                  days.h[i], days.h[i + STEP]);
}

/* Two tallies, for alternate vectors, do not wait for each other. */
path_sums sum_path(const sampler *self, path days, const lanes *innovations) {
    const lanes *h = days.h;
    path_tally tallies[2] = {0};
    for (ptrdiff_t i = 0; i < self->grid.size; i += 2) {
        tally_h(&tallies[0], h[i], h[i + STEP]);
        tally_h(&tallies[1], h[i + 1], h[i + 1 + STEP]);
    }
    path_tally tally = {tallies[0].h + tallies[1].h, tallies[0].h_h + tallies[1].h_h,
                        .h_next = tallies[0].h_next + tallies[1].h_next};
    if (innovations)
        tally_leverage(self, days, innovations, &tally);
    return sums_of_tally(&self->grid, h, &tally);
}

shock_sums sum_shocks(const sampler *self, ptrdiff_t j) {
    lanes *innovations = self->work.spare;
    fill_innovations(self, j, innovations);
    const path now = self->factors[j].now;
    path_tally tally = {0};
    tally_leverage(self, now, innovations, &tally);
    const path_sums sums = sums_of_tally(&self->grid, now.h, &tally);
    const size_t last = grid_cell(&self->grid, self->grid.days - 1);
    return (shock_sums){sums.eps_eps +
                            square(cell_value(innovations, last)) * cell_value(now.precision, last),
                        sums.eps_eps, sum_eps_eta(&sums, dynamics_of(self, self->p + j))};
}

double scaled_shocks_density(const sampler *self, ptrdiff_t j, shock_sums sums, double log_c) {
    const dynamics theta = dynamics_of(self, self->p + j);
    const double c = exp(log_c), lever = c * theta.rho * theta.sigma;
    return (double)self->grid.days * log_c - 0.5 * c * c * sums.all_eps_eps -
           0.5 * transition_precision(theta) * lever * (lever * sums.eps_eps - 2 * sums.eps_eta);
}

/* The sums of one series x times itself, and times each of the first `count` factors; and, unless
 * it is NULL, of the first factor times itself. */
LANES_INLINE void sum_products(ptrdiff_t count, const sampler *self, const series *asset,
                               const lanes *x, double *with_itself, double *with_factors,
                               double *of_first) {
    lanes x_x = {0}, f_f = {0}, x_f[MAX_Q];
    const lanes *factors[MAX_Q] = {self->factors[0].values};
    for (ptrdiff_t l = 0; l < count; l++) {
        x_f[l] = lanes_of(0);
        factors[l] = self->factors[l].values;
    }
    for (ptrdiff_t i = 0; i < self->grid.size; i++) {
        const lanes weight = asset->observed[i] * asset->now.precision[i], weighted = weight * x[i];
        x_x += weighted * x[i];
        f_f += weight * factors[0][i] * factors[0][i];
        for (ptrdiff_t l = 0; l < count; l++)
            x_f[l] += weighted * factors[l][i];
    }
    *with_itself = lanes_sum(x_x);
    if (of_first)
        *of_first = lanes_sum(f_f);
    for (ptrdiff_t l = 0; l < count; l++)
        with_factors[l] = lanes_sum(x_f[l]);
}

/* A pass for each row of the sums, which then fit in the registers however many the factors. */
void sum_regression(sampler *self, ptrdiff_t asset) {
    series *one = &self->series[asset];
    regression_sums *sums = &one->regression;
    WITH_CONSTANT_COUNT(sum_products, self->q, self, one, one->values, &sums->y_y, sums->y_f,
                        sums->f_f);
    for (ptrdiff_t j = 1; j < self->q; j++)
        WITH_CONSTANT_COUNT(sum_products, j, self, one, self->factors[j].values,
                            &sums->f_f[entry(j, j)], &sums->f_f[entry(j, 0)], NULL);
}

static void sum_rcov_terms(const sampler *self, series *one) {
    lanes h = {0}, trace = {0};
    for (ptrdiff_t i = 0; i < self->grid.size; i++) {
        h += one->in_rcov[i] * one->now.h[i];
        trace += one->inverse_rcov[i] / one->now.precision[i];
    }
    one->rcov_h = lanes_sum(h);
    one->rcov_trace = lanes_sum(trace);
}

void sum_series(sampler *self, ptrdiff_t k) {
    series *one = &self->series[k];
    if (k < self->p)
        sum_regression(self, k);
    else
        one->shocks = sum_shocks(self, k - self->p);
    if (has_rcov(self))
        sum_rcov_terms(self, one);
}

double residual_squares(const sampler *self, ptrdiff_t asset, const double *row) {
    const regression_sums *sums = &self->series[asset].regression;
    double total = sums->y_y;
    for (ptrdiff_t j = 0; j < self->q; j++)
        total += row[j] * (triangle_times(self->q, sums->f_f, row, j) - 2 * sums->y_f[j]);
    return total;
}
