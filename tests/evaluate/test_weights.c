/* The portfolios of random forecasts, against the conditions that define them. */
#include "unit.h"

#include "base/numeric/dense.h"
#include "base/numeric/random.h"
#include "evaluate/portfolio/portfolio.h"

enum { MAX = 40, TRIALS = 1500, TARGET = 0, GMV, LONG_ONLY, EQUAL };
static const double RISKFREE = 0.005, TOLERANCE = 1e-8;

typedef struct {
    size_t p;
    double mean[MAX], cov[MAX * (MAX + 1) / 2], target;
    fmrsv_portfolios set;
} trial;

/* A common factor, and volatilities that differ widely. Every fifth forecast has equal assets. */
static void draw_forecast(trial *self, size_t number, fmrsv_random *random) {
    const size_t p = self->p = 1 + fmrsv_random_bits(random) % (number % 10 ? 12 : MAX);
    const double spread = number % 5 ? 1 : 0;
    double roots[MAX][3], own[MAX];
    for (size_t i = 0; i < p; i++) {
        self->mean[i] = 0.03 + spread * 0.05 * fmrsv_random_normal(random);
        own[i] = exp(spread * 2 * fmrsv_random_normal(random));
        for (size_t k = 0; k < 3; k++)
            roots[i][k] = (k == 0) + spread * fmrsv_random_normal(random) / 2;
        for (size_t j = 0; j <= i; j++)
            self->cov[fmrsv_packed_index(p, i, j)] =
                fmrsv_dot(3, roots[i], roots[j]) + (i == j ? own[i] : 0);
    }
    self->target = 0.05 * fmrsv_random_normal(random);
}

static void choose(trial *self, double max_weight, double max_gross) {
    const fmrsv_portfolio_settings settings = {{true, true, true, true},
                                               .targets = {1, &self->target},
                                               .max_weight = max_weight,
                                               .max_gross = max_gross};
    fmrsv_portfolios_free(&self->set);
    assert_ok(fmrsv_portfolios_init(&self->set, &settings, self->p, &error));
    assert_ok(fmrsv_portfolios_choose(&self->set, self->mean, self->cov, RISKFREE, &error));
}

typedef struct {
    const double *weights;
    double gradient[MAX]; /* S w */
    double sum, gross, excess, variance;
} holding;

static holding hold(const trial *self, size_t portfolio) {
    holding held = {.weights = self->set.weights + portfolio * self->p};
    for (size_t i = 0; i < self->p; i++) {
        for (size_t j = 0; j < self->p; j++)
            held.gradient[i] += self->cov[fmrsv_packed_index(self->p, i, j)] * held.weights[j];
        held.sum += held.weights[i];
        held.gross += fabs(held.weights[i]);
        held.excess += held.weights[i] * (self->mean[i] - RISKFREE);
        held.variance += held.weights[i] * held.gradient[i];
    }
    return held;
}

static void unconstrained_portfolios_are_stationary(void **state) {
    (void)state;
    fmrsv_random random = fmrsv_random_stream(1, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    trial t = {0};
    for (size_t number = 0; number < TRIALS; number++) {
        draw_forecast(&t, number, &random);
        choose(&t, 0, 0);
        const holding gmv = hold(&t, GMV), target = hold(&t, TARGET);
        assert_close(gmv.sum, 1, TOLERANCE);
        assert_close(target.excess, t.target - RISKFREE, TOLERANCE);
        assert_false(t.set.missed[TARGET]);
        for (size_t i = 0; i < t.p; i++) {
            assert_close(gmv.gradient[i] / gmv.variance, 1, TOLERANCE);
            assert_close(target.gradient[i] / target.variance * target.excess, t.mean[i] - RISKFREE,
                         TOLERANCE);
            assert_close(hold(&t, EQUAL).weights[i] * (double)t.p, 1, TOLERANCE);
        }
    }
    fmrsv_portfolios_free(&t.set);
}

/* KKT: no asset that can be sold adds more variance than one that can be bought. */
static void long_only_meets_its_kkt_conditions(void **state) {
    (void)state;
    fmrsv_random random = fmrsv_random_stream(2, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    trial t = {0};
    size_t at_zero = 0, at_cap = 0;
    for (size_t number = 0; number < TRIALS; number++) {
        draw_forecast(&t, number, &random);
        const double caps[] = {0, 1 / (double)t.p, 2 / (double)t.p,
                               pow((double)t.p, -fmrsv_random_uniform(&random))};
        const double cap = caps[number % 4] > 0 ? caps[number % 4] : HUGE_VAL;
        choose(&t, caps[number % 4], 0);
        const holding held = hold(&t, LONG_ONLY);
        double dearest = -HUGE_VAL, cheapest = HUGE_VAL;
        for (size_t i = 0; i < t.p; i++) {
            assert_true(held.weights[i] >= 0 && held.weights[i] <= cap);
            if (held.weights[i] > 0)
                dearest = fmax(dearest, held.gradient[i]);
            if (held.weights[i] < cap)
                cheapest = fmin(cheapest, held.gradient[i]);
            at_zero += held.weights[i] == 0;
            at_cap += held.weights[i] == cap;
        }
        assert_close(held.sum, 1, 1e-12);
        assert_true(dearest <= cheapest + TOLERANCE * held.variance);
    }
    assert_true(at_zero > TRIALS && at_cap > TRIALS);
    fmrsv_portfolios_free(&t.set);
}

/* KKT: S w = a x excess - b x sign(w) where w is not 0, within b of that elsewhere, and b >= 0. */
static void assert_capped_optimum(const trial *t, const holding *held) {
    double normal[4] = {0}, fit[2] = {0}, scale = 0;
    for (size_t i = 0; i < t->p; i++) {
        const double terms[] = {t->mean[i] - RISKFREE, -copysign(1, held->weights[i])};
        scale = fmax(scale, fabs(held->gradient[i]));
        for (size_t k = 0; k < 4 && held->weights[i] != 0; k++) {
            normal[k] += terms[k / 2] * terms[k % 2];
            fit[k / 2] += terms[k / 2] * held->gradient[i] / 2;
        }
    }
    assert_true(fmrsv_cholesky(2, normal));
    fmrsv_cholesky_solve(2, normal, fit);
    assert_true(fit[1] >= -TOLERANCE * scale);
    for (size_t i = 0; i < t->p; i++) {
        const double slack = fit[0] * (t->mean[i] - RISKFREE) - held->gradient[i];
        const bool is_held = held->weights[i] != 0;
        assert_close(slack, is_held ? copysign(fit[1], held->weights[i]) : 0,
                     1e-6 * scale + (is_held ? 0 : fit[1]));
    }
}

static void a_capped_target_is_optimal_or_marked(void **state) {
    (void)state;
    fmrsv_random random = fmrsv_random_stream(3, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    trial t = {0};
    size_t binding = 0, missed = 0;
    for (size_t number = 0; number < TRIALS; number++) {
        draw_forecast(&t, number, &random);
        choose(&t, 0, 0);
        const double free_gross = hold(&t, TARGET).gross;
        const double cap = free_gross * (0.2 + fmrsv_random_uniform(&random));
        double reach = 0;
        for (size_t i = 0; i < t.p; i++)
            reach = fmax(reach, cap * fabs(t.mean[i] - RISKFREE));
        choose(&t, 0, cap);
        const holding held = hold(&t, TARGET);
        const double wanted = t.target - RISKFREE;
        assert_int_equal(t.set.missed[TARGET], fabs(wanted) > reach);
        assert_close(held.excess, copysign(fmin(fabs(wanted), reach), wanted), 1e-12);
        assert_close(held.gross / fmin(cap, free_gross), 1, 1e-10);
        missed += t.set.missed[TARGET];
        if (cap < free_gross && !t.set.missed[TARGET]) {
            assert_capped_optimum(&t, &held);
            binding++;
        }
    }
    assert_true(binding > TRIALS / 5 && missed > TRIALS / 5);
    fmrsv_portfolios_free(&t.set);
}

static void no_excess_return_means_cash(void **state) {
    (void)state;
    trial t = {.p = 2, .mean = {RISKFREE, RISKFREE}, .cov = {1, 0.5, 2}, .target = 0.01};
    choose(&t, 0, 0);
    assert_true(t.set.missed[TARGET] && hold(&t, TARGET).gross == 0);
    assert_string_equal(t.set.labels[TARGET], "target:0.01");

    t.mean[0] = 0.02;
    assert_ok(fmrsv_portfolios_choose(&t.set, t.mean, t.cov, RISKFREE, &error));
    assert_false(t.set.missed[TARGET]);
    t.cov[1] = 2;
    assert_int_equal(fmrsv_portfolios_choose(&t.set, t.mean, t.cov, RISKFREE, NULL),
                     FMRSV_ERR_NUMERIC);
    fmrsv_portfolios_free(&t.set);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unconstrained_portfolios_are_stationary),
        cmocka_unit_test(long_only_meets_its_kkt_conditions),
        cmocka_unit_test(a_capped_target_is_optimal_or_marked),
        cmocka_unit_test(no_excess_return_means_cash),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
