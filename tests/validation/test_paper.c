/* The densities of the paper's sampler against the joint density, written out with p x p matrices,
 * and its derivatives against finite differences and the paper's Propositions 1 to 3. */
#include "unit.h"

#include <string.h>

#include <cblas.h>

#include "sampler/paper/covariance.h"
#include "sampler/paper/loadings.h"
#include "validation/joint.h"

enum { P = 4, Q = 2, SERIES = P + Q, DAYS = 12 };

typedef struct {
    joint draw;
    fmrsv_paper *sampler;
} fixture;

static fmrsv_paper *create(const joint *draw, fmrsv_mcmc_settings mcmc) {
    fmrsv_engine_setup setup = joint_setup(draw, 1);
    setup.mcmc = mcmc;
    void *sampler;
    assert_ok(fmrsv_paper_engine.create(&sampler, &setup, &error));
    fmrsv_paper_engine.reset(sampler, draw->parameters.values, draw->log_variances, draw->factors);
    return sampler;
}

static void open_fixture(fixture *self, fmrsv_model_id model) {
    joint_init(&self->draw, (joint_shape){model, P, Q, DAYS, .gaps = true}, 1);
    self->sampler = create(&self->draw, (fmrsv_mcmc_settings){.knots = FMRSV_AUTO});
}

static void close_fixture(fixture *self) {
    fmrsv_paper_engine.free(self->sampler);
    joint_free(&self->draw);
}

static void leave_out(fixture *self, size_t k) {
    fmrsv_paper_build_information(self->sampler);
    fmrsv_paper_add_information(self->sampler, k, -1);
}

static double *h_at(fixture *self, size_t t, size_t k) {
    return &self->draw.log_variances[t * SERIES + k];
}

/* The dense model */

/* Every term in h and B. */
static double log_joint(const joint *draw) {
    double sum = 0;
    for (size_t t = 0; t < DAYS; t++) {
        sum += joint_log_wishart(draw, t);
        for (size_t k = 0; k < SERIES; k++) {
            const double noise =
                k < P ? joint_return_noise(draw, t, k) : joint_innovation(draw, t, k - P);
            sum -= pow(joint_shock(draw, t, k), 2) / 2;
            sum -= isnan(noise) ? 0 : (draw->log_variances[t * SERIES + k] + noise * noise) / 2;
        }
    }
    for (size_t i = 0; i < (size_t)P * Q; i++)
        sum -= pow(draw->parameters.loadings[i] - joint_priors.beta.mean, 2) /
               joint_priors.beta.variance / 2;
    return sum;
}

static double shifted(const joint *draw, double *x, double by, double *y, double other_by) {
    const double old_x = *x, old_y = *y;
    *x += by;
    *y += other_by;
    const double density = log_joint(draw);
    *x = old_x;
    *y = old_y;
    return density;
}

static double first_difference(const joint *draw, double *x) {
    const double e = 1e-5;
    return (shifted(draw, x, e, x, 0) - shifted(draw, x, -e, x, 0)) / (2 * e);
}

static double second_difference(const joint *draw, double *x, double *y) {
    const double e = 1e-4;
    return (shifted(draw, x, e, y, e) - shifted(draw, x, e, y, -e) - shifted(draw, x, -e, y, e) +
            shifted(draw, x, -e, y, -e)) /
           (4 * e * e);
}

/* The Gaussian prior of the shocks that lead into a block, which L leaves out. */
static double log_shock_prior(const fmrsv_paper_series *path, size_t first, size_t end) {
    double sum = 0;
    for (size_t t = first; t < end; t++) {
        const double level = path->h[t] - path->mu;
        sum -= t > 0 ? pow(level - path->phi * (path->h[t - 1] - path->mu), 2)
                     : level * level * (1 - path->phi * path->phi);
    }
    return sum / (2 * path->sigma * path->sigma);
}

static double log_block(const fmrsv_paper_series *path, size_t first, size_t end) {
    return fmrsv_paper_block_density(path, first, end) + log_shock_prior(path, first, end);
}

/* The prior's precision on a block, [DAYS][DAYS], and its gradient at h. */
static void shock_prior_terms(fmrsv_paper_series *path, size_t first, size_t end, double *precision,
                              double *gradient) {
    const size_t n = end - first;
    const double centre = log_shock_prior(path, first, end);
    for (size_t i = 0; i < n; i++) {
        double *h = &path->h[first + i];
        *h += 1;
        const double above = log_shock_prior(path, first, end);
        *h -= 2;
        const double below = log_shock_prior(path, first, end);
        *h += 1;
        gradient[i] = (above - below) / 2;
        for (size_t j = 0; j < n; j++)
            precision[i * n + j] = i == j + 1 || j == i + 1 ? -path->phi / pow(path->sigma, 2) : 0;
        precision[i * n + i] = 2 * centre - above - below;
    }
}

static void check_block(fixture *self, size_t k, size_t first, size_t end) {
    fmrsv_paper_series *path = &self->sampler->path;
    fmrsv_paper_load_series(self->sampler, k);
    fmrsv_paper_block_expand(path, first, end);
    double precision[DAYS * DAYS], gradient[DAYS];
    shock_prior_terms(path, first, end, precision, gradient);
    for (size_t t = first; t < end; t++) {
        double *h = h_at(self, t, k);
        assert_close(path->day[t].slope + gradient[t - first], first_difference(&self->draw, h),
                     1e-5);
        const double before = log_block(path, first, end);
        path->h[t] += 0.7;
        assert_close(log_block(path, first, end) - before,
                     shifted(&self->draw, h, 0.7, h, 0) - log_joint(&self->draw), 1e-9);
        path->h[t] = *h;
    }
}

static void blocks_follow_the_joint_density(void **state) {
    (void)state;
    const size_t blocks[][2] = {{0, DAYS}, {0, 1}, {0, 4}, {1, 7}, {5, 6}, {8, DAYS}};
    for (fmrsv_model_id model = 0; model < FMRSV_MODEL_COUNT; model++) {
        fixture self;
        open_fixture(&self, model);
        for (size_t k = 0; k < SERIES; k++) {
            leave_out(&self, k);
            for (size_t b = 0; b < FMRSV_COUNT(blocks); b++)
                check_block(&self, k, blocks[b][0], blocks[b][1]);
        }
        close_fixture(&self);
    }
}

/* c' Sigma^-1 c e^h, where c is the asset's unit vector or the factor's column of B. */
static double dense_share(fixture *self, size_t t, size_t k) {
    double sigma[P * P], c[P];
    joint_covariance(&self->draw, t, sigma);
    assert_true(fmrsv_cholesky(P, sigma));
    for (size_t i = 0; i < P; i++)
        c[i] = k < P ? (double)(i == k) : self->draw.parameters.loadings[i * Q + k - P];
    fmrsv_solve_lower(P, sigma, c);
    return fmrsv_dot(P, c, c) * exp(*h_at(self, t, k));
}

static void propositions_2_and_3_hold(void **state) {
    (void)state;
    fixture self;
    open_fixture(&self, FMRSV_MODEL_FMRSV_NL);
    fmrsv_paper_series *path = &self.sampler->path;
    for (size_t k = 0; k < SERIES; k++) {
        leave_out(&self, k);
        fmrsv_paper_load_series(self.sampler, k);
        path->scoring = false;
        fmrsv_paper_block_expand(path, 0, DAYS);
        double precision[DAYS * DAYS], gradient[DAYS];
        shock_prior_terms(path, 0, DAYS, precision, gradient);
        for (size_t t = 0; t < DAYS; t++) {
            double *h = h_at(&self, t, k);
            const double exact = -second_difference(&self.draw, h, h) - precision[t * DAYS + t];
            assert_close(path->day[t].curvature, fmax(exact, 0), 1e-3);
            if (self.sampler->realized[t] == P)
                assert_close(exp(*h) / (exp(*h) + path->day[t].rest), dense_share(&self, t, k),
                             1e-12);
        }
    }
    close_fixture(&self);
}

static void proposition_1_holds(void **state) {
    (void)state;
    for (fmrsv_model_id model = 0; model < FMRSV_MODEL_COUNT; model++) {
        fixture self;
        open_fixture(&self, model);
        for (size_t i = 0; i < P; i++) {
            double *beta = self.draw.parameters.loadings + i * Q, gradient[Q], curvature[Q * Q];
            const double moved[Q] = {beta[0] + 0.4, beta[1] - 0.9};
            leave_out(&self, i);
            fmrsv_paper_load_row(self.sampler, i);
            assert_close(fmrsv_paper_row_density(self.sampler, moved) -
                             fmrsv_paper_row_density(self.sampler, beta),
                         shifted(&self.draw, beta, 0.4, beta + 1, -0.9) - log_joint(&self.draw),
                         1e-9);
            fmrsv_paper_row_derivatives(self.sampler, beta, gradient, curvature);
            for (size_t a = 0; a < Q; a++) {
                assert_close(gradient[a], first_difference(&self.draw, beta + a), 1e-5);
                for (size_t b = 0; b < Q; b++)
                    assert_close(curvature[a * Q + b],
                                 -second_difference(&self.draw, beta + a, beta + b), 1e-3);
            }
        }
        close_fixture(&self);
    }
}

/* The approximating Gaussian of a block: the Cholesky factor of its precision, and its mean. */
static void dense_approximation(fmrsv_paper_series *path, size_t first, size_t end,
                                double *cholesky, double *mean) {
    const size_t n = end - first;
    shock_prior_terms(path, first, end, cholesky, mean);
    for (size_t i = 0; i < n; i++) {
        const fmrsv_paper_day *day = &path->day[first + i];
        mean[i] += day->slope;
        cholesky[i * n + i] += day->curvature;
        if (i > 0)
            cholesky[i * n + i - 1] += day->coupling;
    }
    assert_true(fmrsv_cholesky(n, cholesky));
    fmrsv_cholesky_solve(n, cholesky, mean);
    for (size_t i = 0; i < n; i++)
        mean[i] += path->day[first + i].point;
}

static void check_smoother(fixture *self, size_t first) {
    enum { N = 4, DRAWS = 40000 };
    fmrsv_paper_series *path = &self->sampler->path;
    double cholesky[N * N], mean[N], products[N * N] = {0};
    fmrsv_paper_load_series(self->sampler, P);
    fmrsv_paper_block_expand(path, first, first + N);
    dense_approximation(path, first, first + N, cholesky, mean);
    fmrsv_paper_block_smooth(path, first, first + N, NULL);
    for (size_t i = 0; i < N; i++)
        assert_close(path->h[first + i], mean[i], 1e-10);
    for (int draw = 0; draw < DRAWS; draw++) {
        double white[N] = {0};
        fmrsv_paper_block_smooth(path, first, first + N, &self->draw.random);
        for (size_t i = 0; i < N; i++)
            fmrsv_paper_add_scaled(i + 1, path->h[first + i] - mean[i], cholesky + i * N, white);
        fmrsv_paper_add_outer(N, 1.0 / DRAWS, white, products);
    }
    for (size_t i = 0; i < (size_t)N * N; i++)
        assert_close(products[i], i % (N + 1) == 0, 4.5 * sqrt(2.0 / DRAWS));
}

static void the_smoother_draws_from_the_approximation(void **state) {
    (void)state;
    fixture self;
    open_fixture(&self, FMRSV_MODEL_FMRSV);
    leave_out(&self, P);
    for (size_t first = 0; first < DAYS; first += 4)
        check_smoother(&self, first);
    close_fixture(&self);
}

static void run(fmrsv_paper *sampler, int sweeps, bool learning) {
    for (int i = 0; i < sweeps; i++)
        assert_true(fmrsv_paper_engine.sweep(sampler, learning));
}

static void a_saved_sampler_goes_on_to_the_same_bits(void **state) {
    (void)state;
    fixture self;
    open_fixture(&self, FMRSV_MODEL_FMRSV);
    fmrsv_paper_engine.start(self.sampler);
    run(self.sampler, 4, true);
    fmrsv_buffer saved = {0};
    fmrsv_archive archive = fmrsv_archive_saving(&saved);
    fmrsv_paper_engine.archive(self.sampler, &archive);
    fmrsv_paper *resumed = create(&self.draw, self.sampler->setup.mcmc);
    archive = fmrsv_archive_loading(saved.bytes, saved.size);
    fmrsv_paper_engine.archive(resumed, &archive);
    assert_ok(fmrsv_archive_check(&archive, &error));
    run(self.sampler, 30, true);
    run(resumed, 30, true);
    assert_memory_equal(resumed->parameters.values, self.sampler->parameters.values,
                        fmrsv_parameter_count(P, Q) * sizeof(double));
    fmrsv_paper_engine.free(resumed);
    fmrsv_buffer_free(&saved);
    close_fixture(&self);
}

typedef struct {
    double delta, last_h;
} move_rates;

static move_rates rates_of_moving(const joint *draw, size_t knots, double delta_step) {
    enum { SWEEPS = 500 };
    fmrsv_paper *sampler =
        create(draw, (fmrsv_mcmc_settings){.knots = knots, .delta_step = delta_step});
    run(sampler, SWEEPS, true);
    move_rates rates = {0};
    for (int i = 0; i < SWEEPS; i++) {
        const double delta = *sampler->parameters.delta;
        const double h = fmrsv_paper_h(sampler, sampler->days - 1, 0);
        run(sampler, 1, false);
        rates.delta += (*sampler->parameters.delta != delta) / (double)SWEEPS;
        rates.last_h += (fmrsv_paper_h(sampler, sampler->days - 1, 0) != h) / (double)SWEEPS;
    }
    fmrsv_paper_engine.free(sampler);
    return rates;
}

static void knots_and_the_step_of_delta_are_obeyed(void **state) {
    (void)state;
    joint draw;
    joint_init(&draw, (joint_shape){FMRSV_MODEL_FMRSV, 2, 1, 200, .gaps = false}, 1);
    const move_rates tuned = rates_of_moving(&draw, FMRSV_AUTO, 0);
    const move_rates fixed = rates_of_moving(&draw, 0, 0.001);
    assert_close(tuned.delta, 0.44, 0.15);
    assert_true(fixed.delta > 0.95);
    assert_true(tuned.last_h > 0.8 && fixed.last_h < tuned.last_h - 0.15);
    joint_free(&draw);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blocks_follow_the_joint_density),
        cmocka_unit_test(proposition_1_holds),
        cmocka_unit_test(propositions_2_and_3_hold),
        cmocka_unit_test(the_smoother_draws_from_the_approximation),
        cmocka_unit_test(a_saved_sampler_goes_on_to_the_same_bits),
        cmocka_unit_test(knots_and_the_step_of_delta_are_obeyed),
    };
    openblas_set_num_threads(1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
