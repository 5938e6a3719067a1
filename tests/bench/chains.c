/* Times one chain of each of a job's models on all its data, for bench.py.
 *
 *     chains JOB [section.key=value]...
 *
 * Prints a line of JSON for each model. Times are CPU milliseconds. */
#include <math.h>
#include <stdio.h>

#include <cblas.h>

#include "clock.h"
#include "input/load.h"
#include "job/job.h"
#include "panel/bias/corrector.h"
#include "sampler/estimate.h"

typedef struct {
    fmrsv_job job;
    fmrsv_panel panel;
    fmrsv_provenance provenance;
    fmrsv_corrector *corrector;
    fmrsv_window window;
    double correction_ms; /* of a window after the first, as in a backtest */
    fmrsv_estimate estimate;
    fmrsv_posterior posterior;
} bench;

static bool at_once(void *context) {
    (void)context;
    return true;
}

static void print_inefficiencies(const fmrsv_posterior *posterior) {
    const char *separator = "";
    for (size_t i = 0; i < fmrsv_parameter_count(posterior->assets, posterior->factors); i++)
        if (isfinite(posterior->parameters[i].inefficiency)) {
            printf("%s\"%s\": %.2f", separator,
                   fmrsv_parameter_label(posterior->assets, posterior->factors, i).text,
                   posterior->parameters[i].inefficiency);
            separator = ", ";
        }
}

static fmrsv_status time_model(bench *self, const fmrsv_model *model, fmrsv_error *error) {
    const fmrsv_recipe recipe = {model, self->job.prior, self->job.mcmc.common,
                                 .purpose = FMRSV_FOR_BACKTEST};
    const double start = cpu_ms();
    FMRSV_TRY(fmrsv_estimate_init(&self->estimate, &recipe, &self->window, error));
    (void)fmrsv_chain_advance(self->estimate.chains, &self->window, 1,
                              &(fmrsv_interrupt){at_once, NULL}, NULL);
    const double set_up = cpu_ms();
    FMRSV_TRY(fmrsv_chain_advance(self->estimate.chains, &self->window, 1, NULL, error));
    const double burnt_in = cpu_ms();
    FMRSV_TRY(fmrsv_estimate_run(&self->estimate, &self->window, NULL, error));
    const double sampled = cpu_ms();
    FMRSV_TRY(fmrsv_estimate_summarise(&self->estimate, &self->posterior, error));

    const fmrsv_posterior *posterior = &self->posterior;
    printf(
        "{\"model\": \"%s\", \"assets\": %zu, \"factors\": %zu, \"days\": %zu, \"isa\": \"%s\", ",
        model->name, self->window.assets, self->window.factors, self->window.days,
        fmrsv_isa_name(posterior->isa));
    printf("\"burnin\": %zu, \"draws\": %zu, \"sweep_ms\": %.5f, \"chain_ms\": %.1f, ",
           posterior->burnin, posterior->draws,
           (sampled - burnt_in) / (double)(posterior->draws - 1), cpu_ms() - start);
    printf("\"correction_ms\": %.1f, \"setup_ms\": %.1f, \"inefficiency\": {", self->correction_ms,
           set_up - start);
    print_inefficiencies(posterior);
    printf("}}\n");
    return FMRSV_OK;
}

static fmrsv_status time_job(bench *self, const char *path, fmrsv_names overrides,
                             fmrsv_error *error) {
    const fmrsv_job *job = &self->job;
    fmrsv_isa isa = FMRSV_ISA_AUTO;
    FMRSV_TRY(fmrsv_job_read(&self->job, path, overrides, error));
    FMRSV_TRY(fmrsv_isa_resolve(job->mcmc.common.instruction_set, &isa, error));
    FMRSV_TRY(fmrsv_panel_load(&self->panel, &job->data, &self->provenance, error));
    FMRSV_TRY(fmrsv_corrector_create(&self->corrector, &self->panel, job->data.bias_correction, isa,
                                     NULL, error));
    FMRSV_TRY(fmrsv_corrector_window(self->corrector, 1, self->panel.days - 1, true, &self->window,
                                     error));
    const double start = cpu_ms();
    FMRSV_TRY(
        fmrsv_corrector_window(self->corrector, 0, self->panel.days, true, &self->window, error));
    self->correction_ms = cpu_ms() - start;
    for (size_t m = 0; m < job->model.built_in.count; m++) {
        const fmrsv_model *model = job->model.built_in.items[m]->model;
        if (model)
            FMRSV_TRY(time_model(self, model, error));
        fmrsv_estimate_free(&self->estimate);
        fmrsv_posterior_free(&self->posterior);
    }
    return FMRSV_OK;
}

int main(int argc, const char **argv) {
    if (argc < 2) {
        fputs("usage: chains JOB [section.key=value]...\n", stderr);
        return 2;
    }
    openblas_set_num_threads(1);
    bench self = {0};
    fmrsv_error error = {0};
    const fmrsv_status status =
        time_job(&self, argv[1], (fmrsv_names){(size_t)argc - 2, argv + 2}, &error);
    if (status != FMRSV_OK)
        fprintf(stderr, "%s\n", error.message);
    fmrsv_corrector_free(self.corrector);
    fmrsv_panel_free(&self.panel);
    fmrsv_provenance_free(&self.provenance);
    fmrsv_job_free(&self.job);
    return status != FMRSV_OK;
}
