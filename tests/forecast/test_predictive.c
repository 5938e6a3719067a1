/* The mixture over a chain's draws, against dense algebra and against simulation. */
#include "unit.h"

#include "base/numeric/dense.h"
#include "base/numeric/random.h"
#include "forecast/predictive.h"

enum { P = 4, Q = 2, DRAWS = 30 };

static fmrsv_posterior random_posterior(fmrsv_random *random) {
    fmrsv_posterior self = {.assets = P, .factors = Q, .predictive_draws = DRAWS};
    assert_ok(fmrsv_posterior_allocate(&self, &error));
    for (size_t d = 0; d < DRAWS; d++) {
        for (size_t i = 0; i < P; i++)
            self.predictive_means[d * P + i] = (float)fmrsv_random_normal(random);
        for (size_t k = 0; k < (size_t)P * Q; k++)
            self.predictive_loadings[d * P * Q + k] = (float)fmrsv_random_normal(random);
        for (size_t k = 0; k < P + Q; k++)
            self.predictive_variances[d * (P + Q) + k] =
                (float)exp(2 * fmrsv_random_normal(random));
    }
    return self;
}

static void dense_moments(const fmrsv_posterior *self, size_t d, double *mean, double *cov) {
    const float *b = self->predictive_loadings + d * P * Q;
    const float *v = self->predictive_variances + d * (P + Q);
    for (size_t i = 0; i < P; i++) {
        mean[i] = self->predictive_means[d * P + i];
        for (size_t j = 0; j <= i; j++) {
            double entry = i == j ? v[i] : 0;
            for (size_t k = 0; k < Q; k++)
                entry += (double)b[i * Q + k] * v[P + k] * b[j * Q + k];
            cov[fmrsv_packed_index(P, i, j)] = entry;
        }
    }
}

static void a_draw_is_the_normal_of_its_moments(void **state) {
    (void)state;
    fmrsv_random random = fmrsv_random_stream(1, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    fmrsv_posterior posterior = random_posterior(&random);
    const double weights[P] = {0.5, -1, 0.25, 2};
    fmrsv_mixture mixture = {.means = (double[DRAWS]){0}, .sds = (double[DRAWS]){0}};
    fmrsv_mixture_of_draws(&mixture, &posterior, weights, 0.125);
    for (size_t d = 0; d < DRAWS; d++) {
        double mean[P], cov[P * P];
        dense_moments(&posterior, d, mean, cov);
        assert_close(mixture.means[d], 0.125 + fmrsv_dot(P, weights, mean), 1e-12);
        assert_close(mixture.sds[d], sqrt(fmrsv_quadratic_form(P, weights, cov)), 1e-9);
    }
    fmrsv_posterior_free(&posterior);
}

static void risk_matches_simulated_returns(void **state) {
    (void)state;
    enum { SAMPLES = 600000 };
    fmrsv_random random = fmrsv_random_stream(2, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    fmrsv_posterior posterior = random_posterior(&random);
    fmrsv_mixture mixture = {.means = (double[DRAWS]){0}, .sds = (double[DRAWS]){0}};
    fmrsv_mixture_of_draws(&mixture, &posterior, (double[]){1, 1, 0, -1}, 0);
    const double levels[] = {0.01, 0.05, 0.4};
    for (size_t l = 0; l < FMRSV_COUNT(levels); l++) {
        const fmrsv_risk risk = fmrsv_mixture_risk(&mixture, levels[l]);
        double count = 0, sum = 0, squares = 0;
        for (size_t s = 0; s < SAMPLES; s++) {
            const double loss =
                mixture.sds[s % DRAWS] * fmrsv_random_normal(&random) - mixture.means[s % DRAWS];
            if (loss > risk.value_at_risk) {
                count++;
                sum += loss - risk.expected_shortfall;
                squares += pow(loss - risk.expected_shortfall, 2);
            }
        }
        assert_close(count, SAMPLES * levels[l], 4 * sqrt(SAMPLES * levels[l]));
        assert_close(sum, 0, 4 * sqrt(squares));
    }
    fmrsv_posterior_free(&posterior);
}

static void cash_has_no_risk(void **state) {
    (void)state;
    const fmrsv_risk risk =
        fmrsv_mixture_risk(&(fmrsv_mixture){1, (double[]){0.01}, (double[]){0}}, 0.05);
    assert_true(risk.value_at_risk == -0.01 && risk.expected_shortfall == -0.01);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_draw_is_the_normal_of_its_moments),
        cmocka_unit_test(risk_matches_simulated_returns),
        cmocka_unit_test(cash_has_no_risk),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
