/* The fast sampler's log densities and derivatives, against dense p x p formulas and their finite
 * differences. Each runs for q = 1 to 4, with gaps. */
#include "unit.h"

#include "base/numeric/dense.h"
#include "sampler/fast/factors/loadings.h"
#include "sampler/fast/moves.h"
#include "sampler/fast/sums.h"
#include "sampler/fast/traces.h"
#include "sampler/fast/volatility/volatility.h"
#include "sampler/fast/wishart.h"
#include "validation/joint.h"

enum { P = 5, DAYS = 37, MOST_Q = 4 };

/* Two tiles and part of a third, with padding. */
enum { LONG_DAYS = 2 * TILE_ROWS * LANES + 881 };

typedef struct {
    joint draw;
    sampler *fast;
} fixture;

static const fmrsv_engine *const engine = &FMRSV_KERNEL(fmrsv_fast_engine);

static void set_up_shape(fixture *self, joint_shape shape) {
    joint_init(&self->draw, shape, shape.factors);
    const fmrsv_engine_setup setup = joint_setup(&self->draw, 1);
    void *state = NULL;
    assert_ok(engine->create(&state, &setup, &error));
    engine->start(state);
    engine->reset(state, self->draw.parameters.values, self->draw.log_variances,
                  self->draw.factors);
    self->fast = state;
}

static void set_up_days(fixture *self, fmrsv_model_id model, size_t q, size_t days) {
    set_up_shape(self, (joint_shape){model, P, q, days, .gaps = true});
}

static void set_up(fixture *self, fmrsv_model_id model, size_t q) {
    set_up_days(self, model, q, DAYS);
}

static void tear_down(fixture *self) {
    engine->free(self->fast);
    joint_free(&self->draw);
}

static double log_normal(double error, double log_variance) {
    return isnan(error) ? 0 : -0.5 * (log_variance + error * error);
}

/* The terms of a day's matrix, returns and innovations that depend on h or on B. */
static double dense_day(const joint *draw, size_t t) {
    const size_t n = P + draw->shape.factors;
    double sum = joint_log_wishart(draw, t);
    for (size_t k = 0; k < n; k++)
        sum += log_normal(k < P ? joint_return_noise(draw, t, k) : joint_innovation(draw, t, k - P),
                          draw->log_variances[t * n + k]);
    return sum;
}

/* The same with the indices, and with f integrated out, when psi = rho = 0. */
static double dense_marginal_day(const joint *draw, size_t t) {
    const fmrsv_parameters *all = &draw->parameters;
    const size_t q = all->factors, n = P + q;
    const double *h = draw->log_variances + t * n;
    double rows[(P + MOST_Q) * MOST_Q] = {0}, errors[P + MOST_Q] = {0},
                               cov[(P + MOST_Q) * (P + MOST_Q)] = {0};
    for (size_t i = 0; i < n; i++) {
        const double value =
            i < P ? draw->panel.returns[t * P + i] : draw->panel.indices[t * q + i - P];
        for (size_t j = 0; j < q && !isnan(value); j++)
            rows[i * q + j] = i < P ? all->loadings[i * q + j] : fmrsv_index_loading(all, i - P, j);
        errors[i] = isnan(value) ? 0 : value - fmrsv_dot(q, rows + i * q, all->gamma);
        cov[i * n + i] = isnan(value) ? 1 : (i < P ? exp(h[i]) : square(all->sigma_nu[i - P]));
        for (size_t m = 0; m <= i; m++)
            for (size_t j = 0; j < q; j++)
                cov[i * n + m] += rows[i * q + j] * rows[m * q + j] * exp(h[P + j]);
    }
    assert_true(fmrsv_cholesky(n, cov));
    fmrsv_solve_lower(n, cov, errors);
    return joint_log_wishart(draw, t) -
           0.5 * (fmrsv_cholesky_log_det(n, cov) + fmrsv_dot(n, errors, errors));
}

typedef double dense_density(const joint *draw, size_t t);

static double nudged(dense_density *density, const joint *draw, size_t t, double *x, double step) {
    const double kept = *x;
    *x += step;
    const double value = density(draw, t);
    *x = kept;
    return value;
}

/* Compares series k's likelihood and its expansion, then leaves its h shifted in both states. */
static void check_series(fixture *self, ptrdiff_t k, dense_density *density) {
    sampler *fast = self->fast;
    const likelihood *terms = &fast->work.likelihood;
    const path now = fast->series[k].now, trial = fast->work.trial;
    const path_moments reference = fast->series[k].reference;
    const double shift = 0.7, step = 1e-3, flattening = has_rcov(fast) ? 1 : 0.85;
    for (ptrdiff_t i = 0; i < fast->grid.size; i++) {
        reference.h[i] = now.h[i];
        reference.precision[i] = now.precision[i];
        reference.variance[i] = 1 / now.precision[i];
        trial.h[i] = now.h[i] + shift * fast->real[i];
    }
    complete_path(&fast->grid, trial);
    build_likelihood(fast, k);
    for (size_t t = 0; t < DAYS; t++) {
        const size_t cell = grid_cell(&fast->grid, t), element = cell % WIDTH;
        const ptrdiff_t i = (ptrdiff_t)(cell / WIDTH);
        double *h = &self->draw.log_variances[t * (size_t)(P + fast->q) + (size_t)k];
        const double here = density(&self->draw, t), up = nudged(density, &self->draw, t, h, step);
        const double down = nudged(density, &self->draw, t, h, -step);
        const double curvature = terms->curvature[i][element],
                     exact = (2 * here - up - down) / square(step);
        assert_close(terms->gradient[i][element] - curvature * *h, (up - down) / (2 * step), 1e-4);
        assert_close(curvature, flattening * fmax(exact, 0), 1e-4);

        const day_change change =
            change_of_day(form_of(fast, k), terms, i, now.precision[i], trial.precision[i]);
        const double ratio = change.after[element] / change.before[element];
        *h += shift;
        assert_close(multiple_at(terms->slope, i)[element] * shift + change.plain[element] +
                         determinant_power(fast) * log(ratio),
                     density(&self->draw, t) - here, 1e-9);
    }
    copy_lanes(now.h, trial.h, fast->grid.size);
    complete_path(&fast->grid, now);
    publish_series(fast, k, all_rows(&fast->grid));
}

/* Each series sees the rank-one updates of those before it. */
static void check_model(fmrsv_model_id model, size_t q, bool collapsed) {
    fixture self;
    set_up(&self, model, q);
    sampler *fast = self.fast;
    if (has_rcov(fast)) {
        invert_m(fast, fast->parameters.loadings, fast->rcov.m_inverse);
        project_inverse_rcov(fast);
    }
    for (size_t j = 0; j < q && collapsed; j++)
        fast->parameters.psi[j] = fast->parameters.rho[j] = 0;
    take_stock(fast);
    integrate_factors_out(fast);
    for (ptrdiff_t k = 0; k < P + (collapsed ? 0 : fast->q); k++) {
        fast->series[k].collapsed = collapsed;
        check_series(&self, k, collapsed ? dense_marginal_day : dense_day);
    }
    tear_down(&self);
}

/* The paper's Propositions 2 and 3. */
static void each_series_has_the_dense_likelihood(void **state) {
    (void)state;
    for (size_t q = 1; q <= MOST_Q; q++) {
        check_model(FMRSV_MODEL_FMRSV, q, false);
        check_model(FMRSV_MODEL_FMSV, q, false);
    }
}

static void integrating_f_out_gives_the_dense_marginal(void **state) {
    (void)state;
    for (size_t q = 1; q <= MOST_Q; q++) {
        check_model(FMRSV_MODEL_FMRSV, q, true);
        check_model(FMRSV_MODEL_FMSV, q, true);
    }
}

static double dense_loadings(const joint *draw, size_t days) {
    double sum = 0;
    for (size_t t = 0; t < days; t++)
        sum += dense_day(draw, t);
    for (size_t i = 0; i < P * draw->shape.factors; i++)
        sum += log_normal_prior(joint_priors.beta, draw->parameters.loadings[i]);
    return sum;
}

static double fast_loadings(const fixture *self, double *gradient) {
    double log_det = 0;
    return loadings_density(self->fast, self->draw.parameters.loadings, gradient,
                            self->fast->work.trial_m_inverse, &log_det);
}

static void check_loading(fixture *self, size_t i) {
    const size_t n = P * self->draw.shape.factors;
    const double step = 1e-5, *root = self->fast->tuning.loadings_root;
    double *loading = &self->draw.parameters.loadings[i], gradient[P * MOST_Q], up[P * MOST_Q],
           down[P * MOST_Q];
    const double kept = *loading, here = fast_loadings(self, gradient);
    const double slope = (nudged(dense_loadings, &self->draw, DAYS, loading, step) -
                          nudged(dense_loadings, &self->draw, DAYS, loading, -step)) /
                         (2 * step);
    assert_close(gradient[i], slope, 1e-5);
    const double change =
        nudged(dense_loadings, &self->draw, DAYS, loading, 0.3) - dense_loadings(&self->draw, DAYS);
    *loading = kept + 0.3;
    assert_close(fast_loadings(self, up) - here, change, 1e-8);

    *loading = kept + step;
    fast_loadings(self, up);
    *loading = kept - step;
    fast_loadings(self, down);
    *loading = kept;
    for (size_t j = 0; j <= i; j++)
        assert_close(fmrsv_dot(j + 1, root + i * n, root + j * n), (down[j] - up[j]) / (2 * step),
                     1e-4);
}

/* The paper's Proposition 1, for all of B at once. */
static void the_loadings_have_the_dense_gradient_and_curvature(void **state) {
    (void)state;
    for (size_t q = 1; q <= MOST_Q; q++) {
        fixture self;
        set_up(&self, FMRSV_MODEL_FMRSV, q);
        fit_loadings_curvature(self.fast);
        for (size_t i = 0; i < P * q; i++)
            check_loading(&self, i);
        tear_down(&self);
    }
}

static void the_loadings_density_adds_up_over_tiles(void **state) {
    (void)state;
    fixture self;
    set_up_days(&self, FMRSV_MODEL_FMRSV, 2, LONG_DAYS);
    fit_loadings_curvature(self.fast);
    const double step = 1e-5;
    double *loading = &self.draw.parameters.loadings[3], gradient[P * MOST_Q];
    const double here = fast_loadings(&self, gradient);
    const double up = nudged(dense_loadings, &self.draw, LONG_DAYS, loading, step);
    const double down = nudged(dense_loadings, &self.draw, LONG_DAYS, loading, -step);
    assert_close(gradient[3], (up - down) / (2 * step), 1e-3);
    const double change = nudged(dense_loadings, &self.draw, LONG_DAYS, loading, 0.3) -
                          dense_loadings(&self.draw, LONG_DAYS);
    *loading += 0.3;
    assert_close(fast_loadings(&self, gradient) - here, change, 1e-6);
    tear_down(&self);
}

/* Of the only factor, in the free coordinates. */
static double dense_dynamics(const joint *draw, dynamics theta) {
    const double *h = draw->log_variances + P, variance = square(theta.sigma);
    double sum = log_normal((h[0] - theta.mu) / sqrt(variance / (1 - square(theta.phi))),
                            log(variance / (1 - square(theta.phi))));
    for (size_t t = 1; t < DAYS; t++) {
        const double spread = theta.sigma * sqrt(1 - square(theta.rho));
        const double mean = theta.mu + theta.phi * (h[(t - 1) * (P + 1)] - theta.mu) +
                            theta.rho * theta.sigma * joint_innovation(draw, t - 1, 0);
        sum += log_normal((h[t * (P + 1)] - mean) / spread, 2 * log(spread));
    }
    const fmrsv_priors *priors = &joint_priors;
    const double jacobian = (1 - square(theta.phi)) * variance * (1 - square(theta.rho));
    return sum + log(jacobian) + (priors->phi.a - 1) * log(1 + theta.phi) +
           (priors->phi.b - 1) * log(1 - theta.phi) + (priors->rho.a - 1) * log(1 + theta.rho) +
           (priors->rho.b - 1) * log(1 - theta.rho) -
           (priors->sigma_eta.n / 2 + 1) * log(variance) - priors->sigma_eta.d / (2 * variance);
}

static void the_sums_give_the_density_of_the_dynamics(void **state) {
    (void)state;
    fixture self;
    set_up(&self, FMRSV_MODEL_FMRSV, 1);
    fill_innovations(self.fast, 0, self.fast->work.spare);
    const path_sums sums = sum_path(self.fast, self.fast->factors[0].now, self.fast->work.spare);
    const dynamics one = {0.3, 0.9, 0.4, -0.5}, other = {-0.2, -0.3, 0.7, 0.2};
    assert_close(fmrsv_dynamics_density(one, &sums, &joint_priors) -
                     fmrsv_dynamics_density(other, &sums, &joint_priors),
                 dense_dynamics(&self.draw, one) - dense_dynamics(&self.draw, other), 1e-9);
    tear_down(&self);
}

/* Each row must be built before its block moves, and once. */
static void check_tiles(ptrdiff_t k) {
    fixture whole, tiled;
    set_up_days(&whole, FMRSV_MODEL_FMRSV, 1, LONG_DAYS);
    set_up_days(&tiled, FMRSV_MODEL_FMRSV, 1, LONG_DAYS);
    take_stock(whole.fast);
    take_stock(tiled.fast);
    const grid *layout = &whole.fast->grid;
    const likelihood *built = &whole.fast->work.likelihood, *found = &tiled.fast->work.likelihood;
    build_likelihood(whole.fast, k);
    move_blocks(tiled.fast, k);
    const size_t bytes = (size_t)layout->size * sizeof(lanes);
    assert_memory_equal(found->gradient, built->gradient, bytes);
    assert_memory_equal(found->eps_slope, built->eps_slope, bytes);
    assert_memory_equal(found->m.rest, built->m.rest, bytes);
    assert_memory_equal(found->slope.days, built->slope.days, bytes);
    for (size_t cell = 0; cell < layout->rows * LANES; cell++)
        assert_int_equal(cell_value(tiled.fast->work.normals, cell) != 0,
                         cell_value(tiled.fast->real, cell) != 0);
    tear_down(&whole);
    tear_down(&tiled);
}

static void tiles_give_the_likelihood_of_the_whole_window(void **state) {
    (void)state;
    check_tiles(1);
    check_tiles(P);
}

static double stored_inverse(const sampler *fast, size_t cell, ptrdiff_t k, ptrdiff_t l) {
    const ptrdiff_t row = (ptrdiff_t)(cell / LANES);
    return cell_value(fast->rcov.inverse + (row * triangle(fast->p) + entry(k, l)) * STEP,
                      cell % LANES);
}

static void check_traces(const sampler *fast, ptrdiff_t j) {
    const ptrdiff_t p = fast->p, q = fast->q;
    const double *b = fast->parameters.loadings + j;
    const size_t cell_count = fast->grid.rows * LANES;
    for (size_t cell = 0; cell < cell_count; cell++) {
        double sum = 0;
        for (ptrdiff_t kl = 0; kl < p * p; kl++)
            sum += b[kl / p * q] * stored_inverse(fast, cell, kl / p, kl % p) * b[kl % p * q];
        assert_close(cell_value(fast->factors[j].inverse_rcov, cell), sum, 1e-10 * (1 + sum));
    }
    for (ptrdiff_t kl = 0; kl < p * p; kl++) {
        double sum = 0;
        for (size_t cell = 0; cell < cell_count; cell++)
            sum += exp(cell_value(fast->factors[j].now.h, cell)) *
                   stored_inverse(fast, cell, kl / p, kl % p);
        assert_close(fast->rcov.weighted_inverse[j * p * p + kl], sum, 1e-10 * (1 + fabs(sum)));
    }
}

/* Eight assets have 36 entries, or two patches and a part. The days fill 9, 10 and 11 rows. */
static void the_passes_over_the_inverses_give_the_plain_sums(void **state) {
    (void)state;
    for (size_t q = 1; q <= 3; q++) {
        fixture self;
        set_up_shape(&self, (joint_shape){FMRSV_MODEL_FMRSV, 8, q, 125 + 16 * q, .gaps = true});
        project_inverse_rcov(self.fast);
        weigh_inverse_rcov(self.fast);
        for (ptrdiff_t j = 0; j < self.fast->q; j++)
            check_traces(self.fast, j);
        tear_down(&self);
    }
}

/* The map is linear and triangular, so a unit step in each day gives a factor of its Jacobian. */
static double measured_log_volume(const sampler *fast, ptrdiff_t k, const lanes *standard) {
    lanes *h = fast->series[k].now.h, *stepped = fast->work.spare;
    double sum = 0;
    for (ptrdiff_t i = STEP; i < fast->grid.size; i++) {
        const lanes kept = h[i];
        h[i] += 1;
        standardise_path(fast, k, stepped);
        h[i] = kept;
        sum -= lanes_sum(lanes_log(stepped[i] - standard[i]));
    }
    return sum;
}

static void check_round_trip(fmrsv_model_id model) {
    fixture self;
    set_up_days(&self, model, 2, 300);
    sampler *fast = self.fast;
    const path trial = fast->work.trial;
    take_stock(fast);
    for (ptrdiff_t k = 0; k < P + fast->q; k++) {
        build_likelihood(fast, k);
        const double log_volume = standardise_path(fast, k, trial.h);
        assert_close(log_volume, measured_log_volume(fast, k, trial.h), 1e-9);
        assert_close(rebuild_path(fast, k, trial), log_volume, 1e-10);
        for (size_t cell = 0; cell < fast->grid.rows * LANES; cell++)
            assert_close(cell_value(trial.h, cell), cell_value(fast->series[k].now.h, cell), 1e-12);
    }
    tear_down(&self);
}

static void a_standardised_path_is_rebuilt_and_has_its_volume(void **state) {
    (void)state;
    check_round_trip(FMRSV_MODEL_FMRSV);
    check_round_trip(FMRSV_MODEL_FMSV);
}

int run_kernel_tests(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_series_has_the_dense_likelihood),
        cmocka_unit_test(integrating_f_out_gives_the_dense_marginal),
        cmocka_unit_test(the_loadings_have_the_dense_gradient_and_curvature),
        cmocka_unit_test(the_loadings_density_adds_up_over_tiles),
        cmocka_unit_test(the_sums_give_the_density_of_the_dynamics),
        cmocka_unit_test(tiles_give_the_likelihood_of_the_whole_window),
        cmocka_unit_test(the_passes_over_the_inverses_give_the_plain_sums),
        cmocka_unit_test(a_standardised_path_is_rebuilt_and_has_its_volume),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
