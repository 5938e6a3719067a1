/* On real data, with its crashes and outliers, no day's volatility sticks. */
#include "unit.h"

#include <unistd.h>

#include "input/load.h"
#include "job/job.h"
#include "panel/bias/corrector.h"
#include "sampler/burnin.h"
#include "sampler/engine.h"
#include "shared_data.h"

/* A backtest's shortest burn-in, which leaves the roughest proposals. */
enum { BURNIN = 120, SWEEPS = 600 };

static const double least_allowed = 0.1;

typedef struct {
    fmrsv_job job;
    fmrsv_panel panel;
    fmrsv_provenance provenance;
    fmrsv_corrector *corrector;
    fmrsv_engine_setup setup;
    fmrsv_isa isa;
    fmrsv_pool pool;
} study;

static void load(study *self, const char *folder) {
    const char *text = "[data]\nreturns = returns.csv\nfactors = factors.csv\nrcov = rcov.csv\n";
    const char *path = fmrsv_pool_printf(&self->pool, "%s/job.ini", folder);
    assert_ok(fmrsv_job_parse(&self->job, text, path, (fmrsv_names){0}, &error));
    assert_ok(fmrsv_panel_load(&self->panel, &self->job.data, &self->provenance, &error));
    assert_ok(fmrsv_isa_resolve(FMRSV_ISA_AUTO, &self->isa, &error));
    assert_ok(fmrsv_corrector_create(&self->corrector, &self->panel, FMRSV_BIAS_ON, self->isa, NULL,
                                     &error));
    self->setup =
        (fmrsv_engine_setup){.priors = self->job.prior,
                             .mcmc = self->job.mcmc.common,
                             .counts_acceptance = true,
                             .random = fmrsv_random_stream(1, FMRSV_STREAM_SAMPLER, 0, 0, 0)};
    assert_ok(fmrsv_corrector_window(self->corrector, 0, self->panel.days, true,
                                     &self->setup.window, &error));
}

static void measure_rates(study *self, double *rates) {
    const fmrsv_engine *engine = FMRSV_PICK_KERNEL(fmrsv_fast_engine, self->isa);
    fmrsv_burnin burnin = fmrsv_burnin_plan(
        BURNIN, BURNIN, fmrsv_parameter_count(self->panel.assets, self->panel.factors),
        &self->pool);
    void *sampler;
    assert_ok(engine->create(&sampler, &self->setup, &error));
    engine->start(sampler);
    while (!fmrsv_burnin_over(&burnin)) {
        assert_true(engine->sweep(sampler, true));
        if (fmrsv_burnin_step(&burnin, engine->parameters(sampler)->values))
            engine->adapt(sampler);
    }
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        assert_true(engine->sweep(sampler, false));
    engine->acceptance(sampler, rates);
    engine->free(sampler);
}

static double least_rate(study *self, const fmrsv_model *model) {
    const fmrsv_panel *panel = &self->panel;
    const size_t series = panel->assets + panel->factors, count = panel->days * series;
    double *rates = FMRSV_NEW(&self->pool, double, count), sum = 0;
    self->setup.model = model;
    measure_rates(self, rates);
    size_t least = 0;
    for (size_t i = 0; i < count; i++) {
        least = rates[i] < rates[least] ? i : least;
        sum += rates[i];
    }
    const size_t k = least % series;
    print_message(
        "%s: mean %.2f, least %.2f (%s on %s)\n", model->name, sum / (double)count, rates[least],
        k < panel->assets ? panel->asset_names[k] : panel->factor_names[k - panel->assets],
        fmrsv_date_iso(panel->dates[least / series]).text);
    return rates[least];
}

static void no_day_sticks(void **state) {
    study self = {0};
    const char *folder = shared_path(&self.pool, *state);
    if (access(folder, F_OK) != 0) {
        fmrsv_pool_free(&self.pool);
        skip();
    }
    load(&self, folder);
    double least = 1;
    for (size_t model = 0; model < FMRSV_MODEL_COUNT; model++)
        least = fmin(least, least_rate(&self, &fmrsv_models[model]));
    fmrsv_corrector_free(self.corrector);
    fmrsv_provenance_free(&self.provenance);
    fmrsv_panel_free(&self.panel);
    fmrsv_job_free(&self.job);
    fmrsv_pool_free(&self.pool);
    assert_true(least >= least_allowed);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        {.name = "heavy10", .test_func = no_day_sticks, .initial_state = "data/heavy10"},
        {.name = "banks5", .test_func = no_day_sticks, .initial_state = "data/banks5"},
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
