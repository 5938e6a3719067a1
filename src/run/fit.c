#include "run/fit.h"

#include "base/clock.h"
#include "evaluate/fit_weights.h"
#include "panel/zeros.h"
#include "results/file.h"
#include "results/fit.h"
#include "run/preflight.h"
#include "run/scheduler.h"
#include "store/keys.h"
#include "store/record.h"

static fmrsv_status load_state(fmrsv_fits *self, fmrsv_fit *fit, fmrsv_digest key, size_t version,
                               bool *found, fmrsv_error *error) {
    fmrsv_buffer state = {0};
    *found = fmrsv_chain_store_load_state(self->run->store, fit->state_name, key, &state);
    fmrsv_archive archive = fmrsv_archive_loading(state.bytes, state.size);
    archive.version = version;
    const fmrsv_status status =
        *found ? fmrsv_estimate_archive(&fit->estimate, &archive, error) : FMRSV_OK;
    fmrsv_buffer_free(&state);
    return status;
}

/* An earlier sampler's chains cannot be continued, but finished ones still serve. */
static fmrsv_status take_up_version(fmrsv_fits *self, fmrsv_fit *fit, const fmrsv_keys *keys,
                                    size_t version, bool *found, fmrsv_error *error) {
    const fmrsv_recipe recipe = fit->estimate.recipe;
    const fmrsv_aliases aliases =
        fmrsv_estimate_keys(keys, &recipe, (fmrsv_span){0, self->window.days}, version);
    const bool current = version == fmrsv_sampler_version;
    fmrsv_isa only_on = FMRSV_ISA_AUTO;
    if (current)
        fit->key = aliases.items[0].key;
    for (size_t i = 0; i < aliases.count && !*found; i++) {
        only_on = aliases.items[i].only_on;
        FMRSV_TRY(load_state(self, fit, aliases.items[i].key, version, found, error));
    }
    if (!*found)
        return FMRSV_OK;
    if ((only_on != FMRSV_ISA_AUTO && only_on != fmrsv_estimate_isa(&fit->estimate)) ||
        (!current && !fit->estimate.finished)) {
        fmrsv_estimate_free(&fit->estimate);
        return fmrsv_estimate_init(&fit->estimate, &recipe, &self->window, error);
    }
    *(fit->estimate.finished ? &self->reused : &self->resumed) += fit->estimate.chain_count;
    return FMRSV_OK;
}

/* Version 1 took every zero for a return. */
static size_t oldest_version(const fmrsv_fits *self) {
    bool zeros = self->window.returns != self->run->panel->returns;
    for (size_t i = 0; i < self->window.assets; i++)
        zeros = zeros || fmrsv_is_sticky(fmrsv_window_column(&self->window, i));
    return zeros ? 2 : 1;
}

static fmrsv_status take_up(fmrsv_fits *self, fmrsv_fit *fit, const fmrsv_keys *keys,
                            fmrsv_error *error) {
    bool found = false;
    for (size_t version = fmrsv_sampler_version; version >= oldest_version(self) && !found;
         version--)
        FMRSV_TRY(take_up_version(self, fit, keys, version, &found, error));
    return FMRSV_OK;
}

static fmrsv_status take_up_all(fmrsv_fits *self, fmrsv_error *error) {
    fmrsv_keys keys;
    fmrsv_status status = fmrsv_keys_init(&keys, self->run->job, self->run->panel, error);
    for (size_t i = 0; i < self->count && status == FMRSV_OK; i++)
        status = take_up(self, &self->fits[i], &keys, error);
    fmrsv_keys_free(&keys);
    return status;
}

static fmrsv_status add_fit(fmrsv_fits *self, const fmrsv_model *model, fmrsv_error *error) {
    const fmrsv_run *run = self->run;
    const fmrsv_recipe recipe = fmrsv_job_recipe(run->job, model, FMRSV_FOR_FIT);
    fmrsv_fit *fit = &self->fits[self->count++];
    FMRSV_TRY(fmrsv_preflight_model(run->job, run->panel, model, error));
    FMRSV_TRY(fmrsv_preflight_draws(&recipe, run->panel, run->panel->days, error));
    if (model->realized)
        FMRSV_TRY(
            fmrsv_preflight_window(run->job, run->panel, (fmrsv_span){0, run->panel->days}, error));
    FMRSV_TRY(fmrsv_estimate_init(&fit->estimate, &recipe, &self->window, error));
    self->chains += fit->estimate.chain_count;
    fit->state_name = fmrsv_pool_printf(&self->pool, "fit-%s", model->name);
    fit->out = FMRSV_NEW(&self->pool, bool, fit->estimate.chain_count);
    return fmrsv_pool_check(&self->pool, error);
}

static fmrsv_status check_portfolios(const fmrsv_run *run, fmrsv_error *error) {
    fmrsv_portfolios portfolios;
    const fmrsv_status status =
        fmrsv_portfolios_init(&portfolios, &run->job->portfolio, run->panel->assets, error);
    fmrsv_portfolios_free(&portfolios);
    return status;
}

fmrsv_status fmrsv_fits_open(fmrsv_fits *self, const fmrsv_run *run, const fmrsv_model *model,
                             fmrsv_error *error) {
    const fmrsv_job *job = run->job;
    *self = (fmrsv_fits){.run = run};
    FMRSV_TRY(fmrsv_fit_check(job, run->panel, error));
    if (run->provenance->short_assets.status != FMRSV_OK)
        return fmrsv_fail(error, FMRSV_ERR_DATA, "%s", run->provenance->short_assets.message);
    FMRSV_TRY(check_portfolios(run, error));
    FMRSV_TRY(fmrsv_corrector_create(&self->corrector, run->panel, job->data.bias_correction,
                                     job->mcmc.common.instruction_set, NULL, error));
    FMRSV_TRY(
        fmrsv_corrector_window(self->corrector, 0, run->panel->days, false, &self->window, error));
    for (const fmrsv_model *each = fmrsv_models; each < fmrsv_models + FMRSV_MODEL_COUNT; each++)
        if (model ? each == model : fmrsv_models_sample(&job->model, each))
            FMRSV_TRY(add_fit(self, each, error));
    if (self->count == 0)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "none of the job's models has a posterior to fit: use fmrsv forecast for "
                          "their forecasts, or add fmrsv, fmrsv-nl or "
                          "fmsv to models in [model]");
    return run->store ? take_up_all(self, error) : FMRSV_OK;
}

static bool is_over(const fmrsv_fit *fit) {
    return fit->estimate.finished || fit->failure.status != FMRSV_OK;
}

/* A chain that is out has fewer draws here than are wanted. */
static fmrsv_status review_if_ready(fmrsv_fit *fit, fmrsv_error *error) {
    for (size_t c = 0; c < fit->estimate.chain_count; c++)
        if (is_over(fit) || fit->estimate.chains[c].draws < fit->estimate.wanted)
            return FMRSV_OK;
    FMRSV_TRY(fmrsv_estimate_review(&fit->estimate, error));
    fit->unsaved = true;
    fit->due |= fit->estimate.finished;
    return FMRSV_OK;
}

/* The last model goes first, as in a backtest. */
static fmrsv_status next(void *context, size_t worker, fmrsv_task *task, fmrsv_buffer *state,
                         fmrsv_error *error) {
    (void)worker;
    fmrsv_fits *self = context;
    for (size_t number = self->count; number-- > 0;) {
        fmrsv_fit *fit = &self->fits[number];
        fmrsv_estimate *estimate = &fit->estimate;
        FMRSV_TRY(review_if_ready(fit, error));
        for (size_t c = 0; c < estimate->chain_count && !is_over(fit); c++) {
            if (fit->out[c] || estimate->chains[c].draws >= estimate->wanted)
                continue;
            *task = (fmrsv_task){.number = number,
                                 .kind = FMRSV_CHAIN_TASK,
                                 .model = estimate->recipe.model->id,
                                 .span = {0, self->window.days},
                                 .chain = c,
                                 .draws = estimate->wanted};
            fit->out[c] = true;
            fmrsv_archive archive = fmrsv_archive_saving(state);
            return fmrsv_chain_archive(&estimate->chains[c], &archive, error);
        }
    }
    return FMRSV_OK;
}

static fmrsv_status receive(void *context, size_t worker, const fmrsv_task *task,
                            fmrsv_reply *reply, fmrsv_error *error) {
    (void)worker;
    fmrsv_fit *fit = &((fmrsv_fits *)context)->fits[task->number];
    const fmrsv_buffer *message = &reply->message;
    fit->out[task->chain] = reply->kind == FMRSV_REPLY_CHECKPOINT;
    if (reply->kind == FMRSV_REPLY_FAILED)
        fmrsv_error_set(&fit->failure, FMRSV_ERR_NUMERIC, "%s", fmrsv_record_failed(message));
    if (reply->kind == FMRSV_REPLY_FAILED || message->size == 0)
        return FMRSV_OK;
    fit->unsaved = true;
    /* A finished chain is saved at once: a launcher may allow no time for it after a signal. */
    fit->due |= reply->kind != FMRSV_REPLY_STOPPED;
    fmrsv_archive archive = fmrsv_archive_loading(message->bytes, message->size);
    return fmrsv_chain_archive(&fit->estimate.chains[task->chain], &archive, error);
}

static fmrsv_status save(const fmrsv_fits *self, fmrsv_fit *fit, fmrsv_error *error) {
    fmrsv_buffer state = {0};
    fmrsv_archive archive = fmrsv_archive_saving(&state);
    fmrsv_status status = fmrsv_estimate_archive(&fit->estimate, &archive, error);
    if (status == FMRSV_OK)
        status = fmrsv_chain_store_save_state(self->run->store, fit->state_name, fit->key, &state,
                                              error);
    fmrsv_buffer_free(&state);
    fit->unsaved = fit->due = false;
    return status;
}

static fmrsv_status save_fits(fmrsv_fits *self, bool all, fmrsv_error *error) {
    for (size_t i = 0; self->run->store && i < self->count; i++)
        if (self->fits[i].unsaved && (all || self->fits[i].due))
            FMRSV_TRY(save(self, &self->fits[i], error));
    if (all)
        self->saved_at = fmrsv_seconds();
    return FMRSV_OK;
}

static fmrsv_status commit(void *context, fmrsv_error *error) {
    fmrsv_fits *self = context;
    const fmrsv_run *run = self->run;
    size_t done = 0, total = 0;
    for (size_t i = 0; i < self->count; i++) {
        const fmrsv_estimate *estimate = &self->fits[i].estimate;
        for (size_t c = 0; c < estimate->chain_count && !self->fits[i].failure.status; c++) {
            done += estimate->chains[c].draws;
            total += estimate->wanted;
        }
    }
    run->progress(run->progress_context, done, total);
    const double interval = run->job->mcmc.checkpoint_seconds;
    return save_fits(self, fmrsv_seconds() - self->saved_at >= interval, error);
}

fmrsv_status fmrsv_fits_compute(fmrsv_fits *self, fmrsv_error *error) {
    if (self->reused == self->chains)
        return FMRSV_OK;
    const fmrsv_run *run = self->run;
    const fmrsv_setup setup = {.job = run->job, .panel = run->panel};
    self->saved_at = fmrsv_seconds();
    for (size_t i = 0; i < self->count; i++)
        self->fits[i].estimate.stop = run->interrupt;
    const fmrsv_status status = fmrsv_schedule(
        run, &setup, &(fmrsv_work){next, receive, commit, self}, &(fmrsv_effort){0}, error);
    if (status == FMRSV_OK || status == FMRSV_STOPPED)
        FMRSV_TRY(save_fits(self, true, error));
    return status;
}

fmrsv_status fmrsv_fits_results(const fmrsv_fits *self, const fmrsv_fit *fit,
                                fmrsv_dataset *results, fmrsv_notes *warnings, fmrsv_error *error) {
    const fmrsv_run *run = self->run;
    if (fit->failure.status != FMRSV_OK)
        return fmrsv_fail(error, fit->failure.status, "%s", fit->failure.message);
    FMRSV_TRY(fmrsv_fit_results(run->job, run->panel, self->corrector, &fit->estimate, results,
                                warnings, error));
    FMRSV_TRY(fmrsv_fit_add_weights(results, &run->job->portfolio, error));
    if (fit->estimate.recipe.model->realized)
        fmrsv_preflight_correction(run->job, run->panel, run->panel->days, warnings);
    fmrsv_result_file_stamp(results, "fit", run->job, run->provenance, warnings);
    return fmrsv_dataset_check(results, error);
}

void fmrsv_fits_free(fmrsv_fits *self) {
    for (size_t i = 0; i < self->count; i++)
        fmrsv_estimate_free(&self->fits[i].estimate);
    fmrsv_corrector_free(self->corrector);
    fmrsv_pool_free(&self->pool);
    *self = (fmrsv_fits){0};
}
