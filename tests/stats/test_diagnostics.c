#include "unit.h"

#include <stdlib.h>

#include <gsl/gsl_cdf.h>

#include "base/numeric/random.h"
#include "stats/diagnostics.h"

/* Stationary AR(1) chains of variance 1, whose inefficiency is (1 + phi) / (1 - phi). */
static double *autoregression(size_t chains, size_t draws, double phi) {
    fmrsv_random random = fmrsv_random_stream(1, FMRSV_STREAM_SIMULATION, chains, draws, 0);
    double *values = calloc(chains * draws, sizeof *values);
    for (size_t i = 0; i < chains * draws; i++) {
        const double shock = fmrsv_random_normal(&random);
        values[i] = i % draws ? phi * values[i - 1] + sqrt(1 - phi * phi) * shock : shock;
    }
    return values;
}

static fmrsv_summary diagnose(size_t chains, size_t draws, const double *values) {
    fmrsv_diagnoser *diagnoser;
    assert_ok(fmrsv_diagnoser_create(&diagnoser, chains, draws, &error));
    const fmrsv_summary summary = fmrsv_diagnose(diagnoser, values);
    const double bulk = fmrsv_ess_bulk(diagnoser, values);
    assert_true(bulk == summary.ess_bulk || (isnan(bulk) && isnan(summary.ess_bulk)));
    const double rhat = fmrsv_rhat(diagnoser, values);
    assert_true(rhat == summary.rhat || (isnan(rhat) && isnan(summary.rhat)));
    fmrsv_diagnoser_free(diagnoser);
    return summary;
}

static void autoregressions_have_their_known_inefficiency(void **state) {
    (void)state;
    const double phis[] = {-0.3, 0, 0.5, 0.9};
    for (size_t k = 0; k < 4; k++) {
        const double known = (1 + phis[k]) / (1 - phis[k]), total = 200000;
        double *values = autoregression(4, 50000, phis[k]);
        const fmrsv_summary summary = diagnose(4, 50000, values);
        assert_close(summary.inefficiency / known, 1, 0.1);
        assert_close(summary.ess_bulk * known / total, 1, 0.1);
        assert_close(summary.mcse / sqrt(known / total), 1, 0.05);
        assert_close(summary.mean, 0, 4 * summary.mcse);
        assert_close(summary.sd, 1, 0.03);
        assert_close(summary.lower, -1.96, 0.07);
        assert_close(summary.upper, 1.96, 0.07);
        assert_close(summary.rhat, 1, 0.002);
        if (phis[k] == 0)
            assert_close(summary.ess_tail / total, 1, 0.05);
        free(values);
    }
}

/* The definitions, at quadratic cost, for one chain of an even number of draws. */
static void plain_scores(size_t count, const double *values, double *scores) {
    for (size_t i = 0; i < count; i++) {
        double rank = 0.5;
        for (size_t j = 0; j < count; j++)
            rank += (values[j] < values[i]) + 0.5 * (values[j] == values[i]);
        scores[i] = gsl_cdf_ugaussian_Pinv((rank - 0.375) / ((double)count + 0.25));
    }
}

static double plain_autocorrelation(size_t half, const double *values, size_t lag) {
    const double n = (double)half;
    double means[2] = {0}, variance = 0, covariance = 0;
    for (size_t i = 0; i < 2 * half; i++)
        means[i / half] += values[i] / n;
    for (size_t i = 0; i < 2 * half; i++) {
        const double mean = means[i / half];
        variance += pow(values[i] - mean, 2) / (2 * n);
        if (i % half >= lag)
            covariance += (values[i] - mean) * (values[i - lag] - mean) / (2 * n);
    }
    return 1 - (variance * n / (n - 1) - covariance) / (variance + pow(means[0] - means[1], 2) / 2);
}

static double plain_ess(size_t count, const double *values) {
    double time = -1, least = INFINITY;
    for (size_t lag = 0;; lag += 2) {
        const double even = lag ? plain_autocorrelation(count / 2, values, lag) : 1;
        const double pair = even + plain_autocorrelation(count / 2, values, lag + 1);
        if (pair <= 0 || lag + 4 >= count / 2)
            return (double)count / (time + fmax(even, 0));
        least = fmin(least, pair);
        time += 2 * least;
    }
}

static void ties_outliers_and_long_memory_follow_the_definition(void **state) {
    (void)state;
    enum { DRAWS = 1500 };
    double scores[DRAWS];
    for (int kind = 0; kind < 4; kind++) {
        double *values = autoregression(1, DRAWS, kind == 3 ? 0.9999 : 0.7);
        for (size_t i = 0; i < DRAWS; i++) {
            values[i] = kind == 1 ? round(3 * values[i]) : values[i];
            values[i] = kind == 2 ? exp(20 * values[i]) : values[i];
        }
        const fmrsv_summary summary = diagnose(1, DRAWS, values);
        plain_scores(DRAWS, values, scores);
        assert_close(summary.ess_bulk / plain_ess(DRAWS, scores), 1, 1e-9);
        assert_close(summary.inefficiency * plain_ess(DRAWS, values), DRAWS, 1e-6);
        free(values);
    }
}

static void rhat_sees_a_shift_a_scale_and_a_drift(void **state) {
    (void)state;
    const size_t draws = 4001;
    for (int kind = 0; kind < 3; kind++) {
        double *values = autoregression(2, draws, 0);
        for (size_t i = 0; i < draws; i++) {
            values[i] = kind == 0 ? values[i] + 1 : values[i];
            values[i] = kind == 1 ? values[i] * 3 : values[i];
            values[i] += kind == 2 ? 4 * ((double)i / (double)draws - 0.5) : 0;
        }
        const fmrsv_summary summary = diagnose(2, draws, values);
        assert_true(summary.rhat > 1.1);
        if (kind == 0) /* the four half chains' means have variance 1 / 3 */
            assert_close(summary.rhat, sqrt(4.0 / 3), 0.02);
        if (kind == 1)
            assert_true(summary.ess_tail < summary.ess_bulk / 10);
        free(values);
    }
}

static void degenerate_draws_have_no_diagnostics(void **state) {
    (void)state;
    const double few[] = {4, 1, 3, 2, 5};
    fmrsv_summary summary = diagnose(1, 5, few);
    assert_close(summary.mean, 3, 0);
    assert_close(summary.sd, sqrt(2.5), 1e-15);
    assert_close(summary.lower, 1.1, 1e-15);
    assert_close(summary.upper, 4.9, 1e-15);
    assert_true(isnan(summary.rhat) && isnan(summary.ess_bulk) && isnan(summary.mcse));
    assert_true(isnan(diagnose(1, 0, few).mean));

    double values[100];
    for (size_t i = 0; i < 100; i++)
        values[i] = 0.1;
    summary = diagnose(2, 50, values);
    assert_true(summary.mean == 0.1 && summary.sd == 0 && summary.upper == 0.1);
    assert_true(isnan(summary.rhat) && isnan(summary.ess_bulk) && isnan(summary.ess_tail));
    values[7] = NAN;
    assert_true(isnan(diagnose(2, 50, values).mean));
    values[7] = INFINITY;
    assert_true(isnan(diagnose(2, 50, values).ess_bulk));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(autoregressions_have_their_known_inefficiency),
        cmocka_unit_test(ties_outliers_and_long_memory_follow_the_definition),
        cmocka_unit_test(rhat_sees_a_shift_a_scale_and_a_drift),
        cmocka_unit_test(degenerate_draws_have_no_diagnostics),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
