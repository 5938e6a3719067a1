/* An estimate on simulated data. */
#pragma once

#include "unit.h"

#include "sampler/estimate.h"
#include "validation/joint.h"

typedef struct {
    joint draw;
    fmrsv_date dates[300];
    fmrsv_window window;
    fmrsv_recipe recipe;
    fmrsv_estimate estimate;
    fmrsv_posterior posterior;
} fixture;

static inline void set_up(fixture *self, joint_shape shape, size_t burnin, size_t draws) {
    *self = (fixture){0};
    joint_init(&self->draw, shape, 1);
    self->window = joint_setup(&self->draw, 1).window;
    self->window.dates = self->dates;
    const fmrsv_mcmc_settings mcmc = {burnin, draws, .chains = FMRSV_AUTO, .seed = 1,
                                      .knots = FMRSV_AUTO};
    self->recipe =
        (fmrsv_recipe){self->draw.model, joint_priors, mcmc, .purpose = FMRSV_FOR_BACKTEST};
}

static inline void begin(fixture *self) {
    fmrsv_estimate_free(&self->estimate);
    fmrsv_posterior_free(&self->posterior);
    assert_ok(fmrsv_estimate_init(&self->estimate, &self->recipe, &self->window, &error));
}

static inline void finish(fixture *self) {
    assert_ok(fmrsv_estimate_run(&self->estimate, &self->window, NULL, &error));
    assert_ok(fmrsv_estimate_summarise(&self->estimate, &self->posterior, &error));
}

static inline void tear_down(fixture *self) {
    fmrsv_estimate_free(&self->estimate);
    fmrsv_posterior_free(&self->posterior);
    joint_free(&self->draw);
}
