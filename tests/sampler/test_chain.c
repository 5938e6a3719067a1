/* Chains and estimates: resuming, stopping and failing. */
#include "sampler/fixture.h"

#include <string.h>

#include "base/numeric/dense.h"
#include "model/forecast.h"
#include "sampler/burnin.h"
#include "sampler/review/quantities.h"

static fmrsv_buffer saved(fixture *self) {
    fmrsv_buffer bytes = {0};
    fmrsv_archive archive = fmrsv_archive_saving(&bytes);
    assert_ok(fmrsv_estimate_archive(&self->estimate, &archive, &error));
    return bytes;
}

static bool every_eighth_poll(void *context) {
    return ++*(int *)context % 8 == 0;
}

/* Seven sweeps at a time, so that it stops on odd and even sweeps and within every epoch. */
static void run_in_pieces(fixture *self) {
    int polls = 0;
    const fmrsv_interrupt interrupt = {every_eighth_poll, &polls};
    while (fmrsv_estimate_run(&self->estimate, &self->window, &interrupt, NULL) == FMRSV_STOPPED) {
        fmrsv_buffer bytes = saved(self);
        fmrsv_archive archive = fmrsv_archive_loading(bytes.bytes, bytes.size);
        begin(self);
        assert_ok(fmrsv_estimate_archive(&self->estimate, &archive, &error));
        fmrsv_buffer_free(&bytes);
    }
}

static void a_resumed_chain_has_the_same_bits(void **state) {
    (void)state;
    for (size_t variant = 0; variant < (size_t)4 * FMRSV_MODEL_COUNT; variant++) {
        fixture self;
        set_up(&self,
               (joint_shape){(fmrsv_model_id)(variant / 4), 3, 1 + variant % 2, 70, .gaps = true},
               130, 30);
        self.recipe.mcmc.sampler = variant % 4 < 2 ? FMRSV_SAMPLER_FAST : FMRSV_SAMPLER_PAPER;
        begin(&self);
        self.estimate.chains->periods[1] = 3;
        finish(&self);
        fmrsv_buffer whole = saved(&self);
        begin(&self);
        self.estimate.chains->periods[1] = 3;
        run_in_pieces(&self);
        fmrsv_buffer pieces = saved(&self);
        assert_int_equal(pieces.size, whole.size);
        assert_true(memcmp(pieces.bytes, whole.bytes, whole.size) == 0);
        fmrsv_buffer_free(&whole);
        fmrsv_buffer_free(&pieces);
        tear_down(&self);
    }
}

static void a_review_and_a_summary_can_be_stopped(void **state) {
    (void)state;
    fixture self;
    set_up(&self, (joint_shape){FMRSV_MODEL_FMRSV, 3, 1, 60, .gaps = false}, 20, FMRSV_AUTO);
    begin(&self);
    int polls = 0;
    const size_t wanted = self.estimate.wanted;
    self.estimate.stop = &(fmrsv_interrupt){every_eighth_poll, &polls};
    assert_int_equal(fmrsv_estimate_run(&self.estimate, &self.window, NULL, NULL), FMRSV_STOPPED);
    assert_true(!self.estimate.finished && self.estimate.wanted == wanted);
    assert_int_equal(fmrsv_estimate_summarise(&self.estimate, &self.posterior, NULL),
                     FMRSV_STOPPED);
    tear_down(&self);
}

static void automatic_draws_meet_the_rule(void **state) {
    (void)state;
    for (fmrsv_purpose purpose = FMRSV_FOR_BACKTEST; purpose <= FMRSV_FOR_FIT; purpose++) {
        const bool fit = purpose == FMRSV_FOR_FIT;
        fixture self;
        set_up(&self, (joint_shape){FMRSV_MODEL_FMSV, 3, 2, 60, .gaps = false}, FMRSV_AUTO,
               FMRSV_AUTO);
        self.recipe.purpose = purpose;
        begin(&self);
        const size_t first = self.estimate.wanted;
        finish(&self);
        assert_int_equal(self.posterior.chains, fit ? 4 : 1);
        assert_true(fit || self.posterior.draws > first);
        fmrsv_quantities all;
        assert_ok(fmrsv_quantities_init(&all, &self.estimate, &error));
        for (size_t i = 0; i < all.count; i++)
            if (fmrsv_quantities_read(&all, i)) {
                const fmrsv_summary summary = fmrsv_diagnose(all.diagnoser, all.values);
                assert_true(summary.ess_bulk >= (fit || i >= all.parameter_count ? 400 : 100));
                assert_true(summary.rhat <= (fit ? 1.01 : 1.05));
            }
        fmrsv_quantities_free(&all);
        tear_down(&self);
    }
}

static void a_chain_that_breaks_down_twice_fails(void **state) {
    (void)state;
    fixture self;
    set_up(&self, (joint_shape){FMRSV_MODEL_FMSV, 2, 1, 40, .gaps = false}, 20, 20);
    self.draw.panel.returns[7] = 1e200;
    begin(&self);
    fmrsv_error error = {0};
    assert_int_equal(fmrsv_estimate_run(&self.estimate, &self.window, NULL, &error),
                     FMRSV_ERR_NUMERIC);
    assert_int_equal(self.estimate.chains[0].attempt, 1);
    assert_non_null(strstr(error.message, "the fmsv chain for 1970-01-01"));
    tear_down(&self);
}

static void one_draw_forecasts_by_the_formula(void **state) {
    (void)state;
    /* mu, phi and sigma_eta of the asset and the factor; beta, gamma, psi, rho, sigma_nu, delta. */
    double values[] = {-1, 0.5, 0.8, 0.9, 0.4, 0.3, 2, 0.1, 0.25, -0.6, 0.2, 10}, mean = 0,
           variances[2];
    const fmrsv_parameters parameters = fmrsv_parameters_view(1, 1, values);
    fmrsv_forecast_draw(&parameters, (const double[]){0, log(4)}, &(double){-2.8}, &(double){0.5},
                        &mean, variances);
    const double eps = -1.5;
    assert_close(mean, 0.1 + 0.25 * -2.9, 1e-15);
    assert_close(log(variances[0]), -1 + 0.8 + 0.08, 1e-15);
    assert_close(log(variances[1]), 0.5 + 0.9 * (log(4) - 0.5) - 0.18 * eps + 0.09 * 0.64 / 2,
                 1e-15);
    assert_close(fmrsv_covariance_entry(&parameters, variances, 0, 0),
                 variances[0] + 4 * variances[1], 1e-14);
}

static size_t burnin_for_drift_until(size_t settled, size_t *epochs) {
    fmrsv_pool pool = {0};
    fmrsv_burnin burnin = fmrsv_burnin_plan(160, 1280, 1, &pool);
    for (*epochs = 0; !fmrsv_burnin_over(&burnin);) {
        const double value = (double)(fmrsv_min_size(burnin.sweeps, settled) + burnin.sweeps % 2);
        *epochs += fmrsv_burnin_step(&burnin, &value);
    }
    fmrsv_pool_free(&pool);
    return burnin.sweeps;
}

static void the_burnin_doubles_while_a_parameter_drifts(void **state) {
    (void)state;
    size_t epochs = 0;
    assert_int_equal(burnin_for_drift_until(50, &epochs), 160);
    assert_int_equal(epochs, 6);
    assert_int_equal(burnin_for_drift_until(320, &epochs), 640);
    assert_int_equal(epochs, 8);
    assert_int_equal(burnin_for_drift_until(SIZE_MAX, &epochs), 1280);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_resumed_chain_has_the_same_bits),
        cmocka_unit_test(a_review_and_a_summary_can_be_stopped),
        cmocka_unit_test(automatic_draws_meet_the_rule),
        cmocka_unit_test(a_chain_that_breaks_down_twice_fails),
        cmocka_unit_test(one_draw_forecasts_by_the_formula),
        cmocka_unit_test(the_burnin_doubles_while_a_parameter_drifts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
