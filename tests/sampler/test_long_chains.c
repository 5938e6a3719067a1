/* What only thousands of draws show: the limit, resting assets and the control variates. */
#include "sampler/fixture.h"

#include "base/numeric/dense.h"
#include "sampler/draws.h"

/* With one asset, a risk-free rate at the forecast mean leaves no excess return to divide by. */
static void a_vanishing_excess_return_gets_more_draws(void **state) {
    (void)state;
    fixture self;
    set_up(&self, (joint_shape){FMRSV_MODEL_FMSV, 1, 1, 60, .gaps = false}, FMRSV_AUTO, FMRSV_AUTO);
    self.window.riskfree = 10;
    begin(&self);
    finish(&self);
    assert_true(self.posterior.draws < 20000);
    self.window.riskfree = self.posterior.mean[0];
    begin(&self);
    finish(&self);
    assert_int_equal(self.posterior.draws, 20000);
    tear_down(&self);
}

/* Such a chain waits for the factor alone. A fit, whose user wants the parameters, never rests. */
static void assets_rest_while_a_chain_waits_for_the_mean(void **state) {
    (void)state;
    fixture self;
    set_up(&self, (joint_shape){FMRSV_MODEL_FMSV, 1, 1, 60, .gaps = false}, FMRSV_AUTO, FMRSV_AUTO);
    begin(&self);
    finish(&self);
    self.window.riskfree = self.posterior.mean[0];
    for (fmrsv_purpose purpose = FMRSV_FOR_BACKTEST; purpose <= FMRSV_FOR_FIT; purpose++) {
        self.recipe.purpose = purpose;
        begin(&self);
        finish(&self);
        assert_int_equal(self.estimate.chains->periods[0], purpose == FMRSV_FOR_FIT ? 1 : 16);
        assert_true(self.posterior.min_ess >= 100);
    }
    tear_down(&self);
}

static size_t count_changes(size_t count, const double *values) {
    size_t changes = 0;
    for (size_t d = 1; d < count; d++)
        changes += values[d] != values[d - 1];
    return changes;
}

static void resting_assets_leave_the_forecast_as_it_is(void **state) {
    (void)state;
    enum { P = 12, DRAWS = 4000, PERIOD = 4 };
    static double values[DRAWS];
    fixture selves[2];
    for (fixture *self = selves; self < selves + 2; self++) {
        set_up(self, (joint_shape){FMRSV_MODEL_FMSV, P, 1, 400, .gaps = false}, 200, DRAWS);
        begin(self);
        for (size_t i = 0; i < P && self > selves; i++)
            self->estimate.chains->periods[i] = PERIOD;
        finish(self);
    }
    const fmrsv_posterior *busy = &selves[0].posterior, *resting = &selves[1].posterior;
    size_t rested = 0;
    for (size_t i = 0; i < P; i++) {
        const size_t at = fmrsv_packed_index(P, i, i), phi = P + 1 + i;
        assert_close(resting->mean[i], busy->mean[i],
                     4 * hypot(resting->mean_mcse[i], busy->mean_mcse[i]));
        assert_close(resting->cov[at], busy->cov[at],
                     4 * hypot(resting->cov_mcse[at], busy->cov_mcse[at]));
        fmrsv_estimate_parameter(&selves[1].estimate, phi, values);
        rested += count_changes(DRAWS, values) <= DRAWS / PERIOD;
    }
    assert_true(rested > P / 2); /* a collapsed asset does not */
    tear_down(&selves[0]);
    tear_down(&selves[1]);
}

static void the_posterior_agrees_with_the_draws(void **state) {
    (void)state;
    enum { DRAWS = 4000 };
    static double values[DRAWS];
    fixture self;
    set_up(&self, (joint_shape){FMRSV_MODEL_FMRSV, 3, 2, 300, .gaps = true, .whole_matrices = true},
           200, DRAWS);
    begin(&self);
    finish(&self);
    fmrsv_diagnoser *diagnoser = NULL;
    assert_ok(fmrsv_diagnoser_create(&diagnoser, 1, DRAWS, &error));
    for (size_t i = 0; i < 3; i++) {
        fmrsv_estimate_forecast_cov(&self.estimate, i, 0, values);
        assert_close(self.posterior.cov[i], fmrsv_diagnose(diagnoser, values).mean, 1e-12);

        /* The control variates keep the mean, and take most of the variance away. */
        fmrsv_estimate_forecast_mean(&self.estimate, i, false, values);
        const fmrsv_summary plain = fmrsv_diagnose(diagnoser, values);
        fmrsv_estimate_forecast_mean(&self.estimate, i, true, values);
        const fmrsv_summary controlled = fmrsv_diagnose(diagnoser, values);
        assert_close(self.posterior.mean[i], controlled.mean, 1e-12);
        assert_close(controlled.mean, plain.mean, 4 * plain.mcse);
        assert_true(controlled.sd < 0.7 * plain.sd);
    }
    fmrsv_diagnoser_free(diagnoser);
    tear_down(&self);
}

/* Alone and times a loading, as the forecast mean has them. */
static void check_scores(const fixture *self, fmrsv_diagnoser *diagnoser, double *values) {
    const size_t q = self->estimate.factors, count = q * FMRSV_SCORES_A_FACTOR;
    for (size_t k = 0; k < 2 * count; k++) {
        for (size_t d = 0; d < fmrsv_pooled_draws(&self->estimate); d++) {
            const fmrsv_draw draw = fmrsv_pooled_draw(&self->estimate, d);
            const double loading = draw.parameters.loadings[k % count / FMRSV_SCORES_A_FACTOR];
            values[d] = draw.scores[k % count] * (k < count ? 1 : loading);
        }
        const fmrsv_summary score = fmrsv_diagnose(diagnoser, values);
        assert_true(score.sd > 0);
        assert_close(score.mean, 0, 4 * score.mcse);
    }
}

static void every_score_has_mean_zero(void **state) {
    (void)state;
    enum { DRAWS = 12000 };
    static double values[DRAWS];
    fmrsv_diagnoser *diagnoser = NULL;
    assert_ok(fmrsv_diagnoser_create(&diagnoser, 1, DRAWS, &error));
    const joint_shape shapes[] = {
        {FMRSV_MODEL_FMRSV, 3, 2, 140, .gaps = true},
        {FMRSV_MODEL_FMRSV_NL, 3, 1, 37, .gaps = true, .whole_matrices = true},
        {FMRSV_MODEL_FMSV, 3, 1, 70, .gaps = false}};
    for (size_t i = 0; i < FMRSV_COUNT(shapes); i++) {
        fixture self;
        set_up(&self, shapes[i], 200, DRAWS);
        begin(&self);
        assert_ok(fmrsv_estimate_run(&self.estimate, &self.window, NULL, &error));
        check_scores(&self, diagnoser, values);
        tear_down(&self);
    }
    fmrsv_diagnoser_free(diagnoser);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_vanishing_excess_return_gets_more_draws),
        cmocka_unit_test(assets_rest_while_a_chain_waits_for_the_mean),
        cmocka_unit_test(resting_assets_leave_the_forecast_as_it_is),
        cmocka_unit_test(the_posterior_agrees_with_the_draws),
        cmocka_unit_test(every_score_has_mean_zero),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
