/* The size and power of the tests of forecasts, by simulation. It prints the rates that it finds.
 */
#include "unit.h"

#include "base/pool.h"
#include "stats/calibration.h"
#include "stats/compare.h"
#include "stats/coverage.h"

enum { MAX_DAYS = 1100, MODELS = 4, TRIALS = 2000, RESAMPLES = 200 };

typedef struct {
    size_t days;
    double persistence;
    bool skewed;
    size_t overlap; /* each loss is the sum of so many days' own */
} design;

static const design designs[] = {{30, 0, false, 1},    {100, 0, false, 1},   {100, 0, true, 1},
                                 {100, 0.5, false, 1}, {500, 0.5, false, 1}, {500, 0.5, true, 1},
                                 {100, 0, false, 5},   {500, 0, false, 5},   {330, 0, false, 22},
                                 {1000, 0, true, 22}};

/* Each model's loss is a large common part plus its own AR(1) of variance 1. The last model is
 * worse by `gap` standard errors of a difference in means. */
static fmrsv_losses simulate(const design *d, double gap, fmrsv_random *random, double *values) {
    const double a = d->persistence, error = sqrt(2 * (1 + a) / (1 - a) / (double)d->days);
    double own[MODELS];
    for (size_t t = 0; t < d->days + d->overlap - 1; t++) {
        const double common = 10 * exp(fmrsv_random_normal(random));
        for (size_t m = 0; m < MODELS; m++) {
            const double z = fmrsv_random_normal(random);
            const double shock = d->skewed ? (z * z - 1) / M_SQRT2 : z;
            own[m] = t ? a * own[m] + sqrt(1 - a * a) * shock : shock;
            values[t * MODELS + m] = common + own[m] + (m == MODELS - 1 ? gap * error : 0);
        }
    }
    for (size_t k = 0; k < d->days * MODELS; k++)
        for (size_t later = 1; later < d->overlap; later++)
            values[k] += values[k + later * MODELS];
    return (fmrsv_losses){d->days, MODELS, values, .overlap = (double)d->overlap};
}

static void diebold_mariano_has_its_size_and_power(void **state) {
    (void)state;
    fmrsv_random random = fmrsv_random_stream(1, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    for (const design *d = designs; d < designs + FMRSV_COUNT(designs); d++) {
        double values[MAX_DAYS * MODELS], statistics[MODELS * MODELS], pvalues[MODELS * MODELS];
        double size = 0, power = 0;
        for (size_t trial = 0; trial < TRIALS; trial++) {
            const fmrsv_losses losses = simulate(d, 4, &random, values);
            assert_ok(fmrsv_diebold_mariano(&losses, statistics, pvalues, &error));
            size += (pvalues[1] < 0.05) / (double)TRIALS;
            power += (pvalues[MODELS - 1] < 0.05 && statistics[MODELS - 1] < 0) / (double)TRIALS;
        }
        print_message("%zu days, persistence %g, skewed %d, overlap %zu: size %.3f, power %.3f\n",
                      d->days, d->persistence, d->skewed, d->overlap, size, power);
        assert_close(size, 0.05, 0.025);
        assert_true(power > 0.7);
    }
}

static void the_confidence_set_keeps_the_good_and_drops_the_bad(void **state) {
    (void)state;
    enum { SETS = TRIALS / 2 };
    fmrsv_random random = fmrsv_random_stream(2, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    for (const design *d = designs; d < designs + FMRSV_COUNT(designs); d++) {
        double values[MAX_DAYS * MODELS], p[MODELS], size = 0, power = 0;
        for (size_t trial = 0; trial < SETS; trial++) {
            const fmrsv_losses losses = simulate(d, 4, &random, values);
            assert_ok(fmrsv_confidence_set(&losses, RESAMPLES, &random, p, &error));
            size += (fmin(fmin(p[0], p[1]), p[2]) < 0.1) / (double)SETS;
            power += (p[3] < 0.1) / (double)SETS;
        }
        print_message("%zu days, persistence %g, skewed %d, overlap %zu: size %.3f, power %.3f\n",
                      d->days, d->persistence, d->skewed, d->overlap, size, power);
        assert_close(size, 0.1, 0.06);
        assert_true(power > 0.7);
    }
}

static void one_models_outlier_does_not_shield_another(void **state) {
    (void)state;
    fmrsv_random random = fmrsv_random_stream(5, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    double values[MAX_DAYS * MODELS], p[MODELS];
    const fmrsv_losses losses = simulate(&(design){500, 0, false, 1}, 10, &random, values);
    values[1] += 1e4;
    assert_ok(fmrsv_confidence_set(&losses, RESAMPLES, &random, p, &error));
    assert_true(p[MODELS - 1] < 0.01);
}

static void equal_and_constant_differences_are_handled(void **state) {
    (void)state;
    double values[64][3], statistics[9], pvalues[9];
    for (size_t t = 0; t < 64; t++) {
        values[t][0] = values[t][1] = (double)(t * t % 7);
        values[t][2] = values[t][0] + 1;
    }
    fmrsv_losses losses = {64, 3, .values = (const double *)values};
    fmrsv_random random = fmrsv_random_stream(3, FMRSV_STREAM_BOOTSTRAP, 0, 0, 0);
    assert_ok(fmrsv_diebold_mariano(&losses, statistics, pvalues, &error));
    assert_true(pvalues[1] == 1 && pvalues[2] < 1e-9 && isnan(pvalues[0]));
    assert_ok(fmrsv_confidence_set(&losses, RESAMPLES, &random, pvalues, &error));
    assert_true(pvalues[0] == 1 && pvalues[1] == 1 && pvalues[2] == 0);

    losses.days = FMRSV_MIN_TEST_DAYS - 1;
    assert_ok(fmrsv_diebold_mariano(&losses, statistics, pvalues, &error));
    assert_true(isnan(statistics[2]) && isnan(pvalues[2]));
    assert_ok(fmrsv_confidence_set(&losses, RESAMPLES, &random, pvalues, &error));
    assert_true(isnan(pvalues[0]));
}

/* The share of 1,000-day records that each test of a 5% value at risk rejects at 5%. */
static fmrsv_coverage rejections(double after_calm, double after_violation) {
    fmrsv_random random = fmrsv_random_stream(4, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    fmrsv_coverage rates = {0};
    for (size_t trial = 0; trial < TRIALS; trial++) {
        fmrsv_violations record = {0};
        for (size_t t = 0; t < 1000; t++)
            fmrsv_violations_add(&record, fmrsv_random_uniform(&random) <
                                              (record.last ? after_violation : after_calm));
        const fmrsv_coverage p = fmrsv_coverage_test(&record, 0.05);
        rates.kupiec += (p.kupiec < 0.05) / (double)TRIALS;
        rates.independence += (p.independence < 0.05) / (double)TRIALS;
        rates.conditional += (p.conditional < 0.05) / (double)TRIALS;
    }
    print_message("Kupiec %.3f, independence %.3f, conditional %.3f\n", rates.kupiec,
                  rates.independence, rates.conditional);
    return rates;
}

static void coverage_tests_have_their_size_and_power(void **state) {
    (void)state;
    const fmrsv_coverage right = rejections(0.05, 0.05), frequent = rejections(0.08, 0.08);
    const fmrsv_coverage clustered = rejections(0.04, 0.24);
    assert_close(right.kupiec, 0.05, 0.02);
    assert_close(right.independence, 0.05, 0.04); /* it expects only 2.5 days in a row */
    assert_close(right.conditional, 0.05, 0.02);
    assert_true(frequent.kupiec > 0.9 && frequent.independence < 0.1 && frequent.conditional > 0.9);
    assert_true(clustered.kupiec < 0.2 && clustered.independence > 0.9 &&
                clustered.conditional > 0.8);
}

/* The share of 95% intervals that hold 1, when the variances are `bias` times too small. Returns
 * have clustered volatility, and are normal or else a mixture with a kurtosis of 5. */
static double interval_coverage(size_t days, bool long_tailed, double bias) {
    fmrsv_random random = fmrsv_random_stream(6, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    double returns[MAX_DAYS], variances[MAX_DAYS], covered = 0;
    for (size_t trial = 0; trial < TRIALS; trial++) {
        double h = 0;
        for (size_t t = 0; t < days; t++) {
            h = 0.97 * h + 0.15 * fmrsv_random_normal(&random);
            const double unforeseen = long_tailed ? 0.7 * fmrsv_random_normal(&random) - 0.245 : 0;
            variances[t] = exp(h) / bias;
            returns[t] = exp((h + unforeseen) / 2) * fmrsv_random_normal(&random);
        }
        fmrsv_calibration found;
        assert_ok(fmrsv_calibrate(days, returns, variances, &found, &error));
        covered += (found.lower < 1 && found.upper > 1) / (double)TRIALS;
    }
    print_message("%zu days, long tails %d, bias %g: %.3f hold 1\n", days, long_tailed, bias,
                  covered);
    return covered;
}

static void the_volatility_ratios_interval_covers(void **state) {
    (void)state;
    assert_close(interval_coverage(100, false, 1), 0.95, 0.03);
    assert_close(interval_coverage(1000, false, 1), 0.95, 0.02);
    assert_close(interval_coverage(100, true, 1), 0.95, 0.04);
    assert_close(interval_coverage(1000, true, 1), 0.95, 0.02);
    assert_true(interval_coverage(1000, true, 1.44) < 0.1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(diebold_mariano_has_its_size_and_power),
        cmocka_unit_test(the_confidence_set_keeps_the_good_and_drops_the_bad),
        cmocka_unit_test(one_models_outlier_does_not_shield_another),
        cmocka_unit_test(equal_and_constant_differences_are_handled),
        cmocka_unit_test(coverage_tests_have_their_size_and_power),
        cmocka_unit_test(the_volatility_ratios_interval_covers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
