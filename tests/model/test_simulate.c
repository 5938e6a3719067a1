/* Each simulated quantity is turned back into the variate that the model says it is, and that is
 * tested against its distribution. */
#include "unit.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics.h>

#include "base/numeric/dense.h"
#include "model/from_priors.h"
#include "model/preset.h"

enum { N = 20000, P = 3, Q = 2, SERIES = P + Q, PACKED = P * (P + 1) / 2 };

typedef struct {
    double values[64];
    fmrsv_parameters truth;
    double h[N][SERIES], f[N][Q];
    fmrsv_panel panel;
    fmrsv_random random;
    double sample[N], other[N];
} world;

static int set_up(void **state) {
    world *w = *state = test_calloc(1, sizeof(world));
    w->truth = fmrsv_parameters_view(P, Q, w->values);
    fmrsv_presets[FMRSV_PRESET_TABLE_2].fill(&w->truth);
    w->truth.psi[1] = 0.6;
    w->truth.rho[1] = 0.7;
    w->truth.gamma[1] = -0.4;
    *w->truth.delta = 2.5;
    w->random = fmrsv_random_stream(1, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    assert_ok(fmrsv_panel_init(&w->panel, N, P, Q, true, &error));
    fmrsv_simulate_paths(&w->truth, N, &w->random, &w->h[0][0], &w->f[0][0]);
    assert_ok(
        fmrsv_simulate_data(&w->truth, &w->h[0][0], &w->f[0][0], &w->random, &w->panel, &error));
    return 0;
}

static int tear_down(void **state) {
    fmrsv_panel_free(&((world *)*state)->panel);
    test_free(*state);
    return 0;
}

/* Kolmogorov's test, at a level of about 1 in 10,000. */
static void assert_uniform(double *sample, size_t count) {
    gsl_sort(sample, 1, count);
    for (size_t i = 0; i < count; i++)
        assert_close(sample[i], ((double)i + 0.5) / (double)count, 2.23 / sqrt((double)count));
}

static void assert_standard_normal(double *sample, size_t count) {
    for (size_t i = 0; i < count; i++)
        sample[i] = gsl_cdf_ugaussian_P(sample[i]);
    assert_uniform(sample, count);
}

static void paths_follow_their_equations(void **state) {
    world *w = *state;
    const fmrsv_parameters *truth = &w->truth;
    for (size_t k = 0; k < SERIES; k++) {
        for (size_t t = 0; t + 1 < N; t++)
            w->sample[t] =
                (w->h[t + 1][k] - truth->mu[k] - truth->phi[k] * (w->h[t][k] - truth->mu[k])) /
                truth->sigma_eta[k];
        if (k >= P) {
            const size_t j = k - P;
            for (size_t t = 0; t < N; t++) {
                const double before = t ? w->f[t - 1][j] - truth->gamma[j] : 0;
                w->other[t] =
                    (w->f[t][j] - truth->gamma[j] - truth->psi[j] * before) * exp(-w->h[t][k] / 2);
            }
            assert_close(gsl_stats_correlation(w->sample, 1, w->other, 1, N - 1), truth->rho[j],
                         4 / sqrt(N));
            assert_standard_normal(w->other, N);
        }
        assert_standard_normal(w->sample, N - 1);
    }
}

static void the_first_day_is_stationary(void **state) {
    world *w = *state;
    const double phi = w->truth.phi[0];
    for (size_t i = 0; i < N; i++) {
        double h[SERIES], f[Q];
        fmrsv_simulate_paths(&w->truth, 1, &w->random, h, f);
        w->sample[i] = (h[0] - w->truth.mu[0]) * sqrt(1 - phi * phi) / w->truth.sigma_eta[0];
    }
    assert_standard_normal(w->sample, N);
}

static void returns_and_indices_load_on_the_factors(void **state) {
    world *w = *state;
    for (size_t t = 0; t < N; t++) {
        const double common = fmrsv_dot(Q, w->truth.loadings + Q, w->f[t]);
        w->sample[t] = (w->panel.returns[t * P + 1] - common) * exp(-w->h[t][1] / 2);
        w->other[t] = (w->panel.indices[t * Q + 1] - w->truth.alpha[0] * w->f[t][0] - w->f[t][1]) /
                      w->truth.sigma_nu[1];
    }
    assert_standard_normal(w->sample, N);
    assert_standard_normal(w->other, N);
}

/* For any a, k0 a' Sigma a / a' W a is chi-squared with s0 - p + 1 degrees of freedom. */
static void matrices_are_inverse_wishart(void **state) {
    world *w = *state;
    const double directions[][P] = {{1, 0, 0}, {0, 0, 1}, {1, -2, 1}, {1, 1, 1}};
    const double delta = *w->truth.delta;
    for (size_t d = 0; d < FMRSV_COUNT(directions); d++) {
        const double *a = directions[d];
        for (size_t t = 0; t < N; t++) {
            double expected = 0, realized = 0, exposures[Q] = {0};
            for (size_t i = 0; i < P; i++) {
                expected += a[i] * a[i] * exp(w->h[t][i]);
                for (size_t j = 0; j < Q; j++)
                    exposures[j] += a[i] * w->truth.loadings[i * Q + j];
                for (size_t j = 0; j < P; j++)
                    realized +=
                        a[i] * a[j] * w->panel.rcov[t * PACKED + fmrsv_packed_index(P, i, j)];
            }
            for (size_t j = 0; j < Q; j++)
                expected += exposures[j] * exposures[j] * exp(w->h[t][P + j]);
            w->sample[t] = gsl_cdf_chisq_P((delta + 2) * expected / realized, delta + 4);
        }
        assert_uniform(w->sample, N);
    }
}

static void parameters_follow_their_priors(void **state) {
    world *w = *state;
    const fmrsv_priors priors = {{1, 4}, {2, 9}, {3, 0.25}, {-1, 2}, {20, 1.5},
                                 {2, 3}, {4, 1}, {5, 0.5},  {7, 3},  {6, 0.4}};
    enum { DRAWS = N / 10 };
    double values[64];
    fmrsv_parameters drawn = fmrsv_parameters_view(P, Q, values);
    for (size_t i = 0; i < DRAWS; i++) {
        draw_from_priors(&fmrsv_models[FMRSV_MODEL_FMRSV], &priors, &w->random, &drawn);
        const double chances[10] = {
            gsl_cdf_gaussian_P(drawn.mu[SERIES - 1] - 1, 2),
            gsl_cdf_gaussian_P(drawn.loadings[P * Q - 1] - 2, 3),
            gsl_cdf_gaussian_P(drawn.gamma[1] - 3, 0.5),
            gsl_cdf_gaussian_P(drawn.alpha[0] + 1, sqrt(2)),
            gsl_cdf_beta_P((1 + drawn.phi[SERIES - 1]) / 2, 20, 1.5),
            gsl_cdf_beta_P((1 + drawn.psi[1]) / 2, 2, 3),
            gsl_cdf_beta_P((1 + drawn.rho[1]) / 2, 4, 1),
            gsl_cdf_gamma_P(pow(drawn.sigma_eta[SERIES - 1], -2), 2.5, 1 / 0.25),
            gsl_cdf_gamma_P(pow(drawn.sigma_nu[1], -2), 3.5, 1 / 1.5),
            gsl_cdf_gamma_P(*drawn.delta, 6, 1 / 0.4)};
        for (size_t k = 0; k < 10; k++)
            w->sample[k * DRAWS + i] = chances[k];
    }
    for (size_t k = 0; k < 10; k++)
        assert_uniform(w->sample + k * DRAWS, DRAWS);
    draw_from_priors(&fmrsv_models[FMRSV_MODEL_FMRSV_NL], &priors, &w->random, &drawn);
    assert_close(drawn.rho[0], 0, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(paths_follow_their_equations),
        cmocka_unit_test(the_first_day_is_stationary),
        cmocka_unit_test(returns_and_indices_load_on_the_factors),
        cmocka_unit_test(matrices_are_inverse_wishart),
        cmocka_unit_test(parameters_follow_their_priors),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
