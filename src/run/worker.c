#include "run/worker.h"

#include "base/clock.h"
#include "sampler/estimate.h"
#include "store/bundle.h"
#include "store/record.h"

/* However short the time between checkpoints, a chain gets on between them. */
enum { FEWEST_POLLS = 16 };

/* A task that is stopped after less is not worth a file: a thousand workers would all want one. */
static const double worth_saving_seconds = 5;

/* A task that samples. It uses the chain for a fit, and else the estimate. */
typedef struct {
    fmrsv_worker *worker;
    const fmrsv_task *task;
    fmrsv_buffer *result;
    fmrsv_window window;
    fmrsv_chain chain;
    fmrsv_estimate estimate;
    double saved_at;
    size_t polls; /* since then */
    bool pausing; /* for a checkpoint, not for good */
} sampling;

static bool is_fit(const sampling *self) {
    return self->task->kind == FMRSV_CHAIN_TASK;
}

static bool should_pause(void *context) {
    sampling *self = context;
    if (fmrsv_interrupted(&self->worker->line.stop))
        return true;
    const double interval = self->worker->setup->job->mcmc.checkpoint_seconds;
    self->pausing = ++self->polls > FEWEST_POLLS && fmrsv_seconds() - self->saved_at >= interval;
    return self->pausing;
}

static fmrsv_status archive_state(sampling *self, fmrsv_archive archive, fmrsv_error *error) {
    if (is_fit(self))
        return fmrsv_chain_archive(&self->chain, &archive, error);
    return fmrsv_estimate_archive(&self->estimate, &archive, error);
}

static fmrsv_status save_state(sampling *self, fmrsv_error *error) {
    return archive_state(self, fmrsv_archive_saving(self->result), error);
}

static fmrsv_status open_for_fit(sampling *self, bool with_rcov, fmrsv_error *error) {
    fmrsv_worker *worker = self->worker;
    const fmrsv_job *job = worker->setup->job;
    if (!worker->fit_corrector)
        FMRSV_TRY(fmrsv_corrector_create(
            &worker->fit_corrector, worker->setup->panel, job->data.bias_correction,
            job->mcmc.common.instruction_set, &worker->line.stop, error));
    return fmrsv_corrector_window(worker->fit_corrector, self->task->span.first,
                                  self->task->span.days, with_rcov, &self->window, error);
}

/* A window that cannot be estimated is a gap, and not the end of the study. */
static fmrsv_status open_for_estimate(sampling *self, const fmrsv_recipe *recipe,
                                      fmrsv_error *error) {
    fmrsv_universes *universes = &self->worker->universes;
    fmrsv_status status =
        fmrsv_universes_open(universes, self->task->span, self->task->date, error);
    if (status == FMRSV_OK && fmrsv_recipe_check(recipe, universes->universe.count,
                                                 universes->panel->factors, error) != FMRSV_OK)
        status = FMRSV_ERR_DATA;
    if (status == FMRSV_OK)
        status = fmrsv_corrector_window(universes->corrector, universes->window.first,
                                        universes->window.days, recipe->model->realized,
                                        &self->window, error);
    if (status != FMRSV_ERR_DATA)
        return status;
    (void)fmrsv_error_prefix(error, FMRSV_GAP_REASON);
    return FMRSV_ERR_NUMERIC;
}

static fmrsv_status begin(sampling *self, const fmrsv_buffer *state, fmrsv_error *error) {
    const fmrsv_task *task = self->task;
    const fmrsv_recipe recipe =
        fmrsv_job_recipe(self->worker->setup->job, &fmrsv_models[task->model],
                         is_fit(self) ? FMRSV_FOR_FIT : FMRSV_FOR_BACKTEST);
    FMRSV_TRY(is_fit(self) ? open_for_fit(self, recipe.model->realized, error)
                           : open_for_estimate(self, &recipe, error));
    if (is_fit(self))
        FMRSV_TRY(fmrsv_chain_init(&self->chain, &recipe, &self->window, task->chain, error));
    else
        FMRSV_TRY(fmrsv_estimate_init(&self->estimate, &recipe, &self->window, error));
    self->estimate.stop = &self->worker->line.stop;
    if (state->size == 0)
        return FMRSV_OK;
    return archive_state(self, fmrsv_archive_loading(state->bytes, state->size), error);
}

/* On success it has written the result. */
static fmrsv_status advance(sampling *self, fmrsv_error *error) {
    const fmrsv_interrupt pause = {should_pause, self};
    self->saved_at = fmrsv_seconds();
    self->polls = 0;
    self->pausing = false;
    if (is_fit(self)) {
        FMRSV_TRY(
            fmrsv_chain_advance(&self->chain, &self->window, self->task->draws, &pause, error));
        return save_state(self, error);
    }
    FMRSV_TRY(fmrsv_estimate_run(&self->estimate, &self->window, &pause, error));
    fmrsv_posterior posterior = {0};
    const fmrsv_status status = fmrsv_estimate_summarise(&self->estimate, &posterior, error);
    if (status == FMRSV_OK)
        fmrsv_record_posterior(self->result, &posterior);
    fmrsv_posterior_free(&posterior);
    return status;
}

static fmrsv_status advance_with_checkpoints(sampling *self, fmrsv_error *error) {
    const fmrsv_line *line = &self->worker->line;
    fmrsv_status status = advance(self, error);
    while (status == FMRSV_STOPPED && self->pausing) {
        FMRSV_TRY(save_state(self, error));
        line->reply(line->context,
                    &(fmrsv_reply){.kind = FMRSV_REPLY_CHECKPOINT, .message = *self->result});
        *self->result = (fmrsv_buffer){0};
        status = advance(self, error);
    }
    if (status == FMRSV_STOPPED &&
        (is_fit(self) || fmrsv_seconds() - self->saved_at >= worth_saving_seconds))
        FMRSV_TRY(save_state(self, error));
    return status;
}

static fmrsv_status sample(fmrsv_worker *worker, const fmrsv_task *task, const fmrsv_buffer *state,
                           fmrsv_buffer *result, fmrsv_error *error) {
    sampling self = {.worker = worker, .task = task, .result = result};
    fmrsv_status status = begin(&self, state, error);
    if (status == FMRSV_OK)
        status = advance_with_checkpoints(&self, error);
    fmrsv_chain_free(&self.chain);
    fmrsv_estimate_free(&self.estimate);
    return status;
}

static fmrsv_status attempt(fmrsv_worker *self, const fmrsv_task *task, const fmrsv_buffer *input,
                            fmrsv_buffer *result, fmrsv_error *error) {
    if (!self->universes.rules.panel)
        self->universes = fmrsv_setup_universes(self->setup, &self->line.stop);
    return (task->kind == FMRSV_SCORE_TASK ? fmrsv_worker_score : sample)(self, task, input, result,
                                                                          error);
}

static fmrsv_reply_kind reply_to(const fmrsv_task *task, fmrsv_status status) {
    if (status == FMRSV_OK)
        return FMRSV_REPLY_DONE;
    if (status == FMRSV_ERR_NUMERIC && task->kind != FMRSV_SCORE_TASK)
        return FMRSV_REPLY_FAILED;
    return status == FMRSV_STOPPED ? FMRSV_REPLY_STOPPED : FMRSV_REPLY_ERROR;
}

void fmrsv_worker_do(fmrsv_worker *self, const fmrsv_task *task, const fmrsv_buffer *input) {
    fmrsv_reply reply = {0};
    reply.kind = reply_to(task, attempt(self, task, input, &reply.message, &reply.error));
    if (reply.kind == FMRSV_REPLY_FAILED)
        fmrsv_record_failure(&reply.message, reply.error.message);
    if (task->sealed && (reply.kind == FMRSV_REPLY_DONE || reply.kind == FMRSV_REPLY_FAILED)) {
        const fmrsv_seal seal = fmrsv_seal_of(task->key, &reply.message);
        fmrsv_buffer_append(&reply.message, &seal, sizeof seal);
    }
    if (fmrsv_buffer_check(&reply.message, &reply.error) != FMRSV_OK)
        reply.kind = FMRSV_REPLY_ERROR;
    self->line.reply(self->line.context, &reply);
}

void fmrsv_worker_free(fmrsv_worker *self) {
    fmrsv_universes_free(&self->universes);
    fmrsv_corrector_free(self->fit_corrector);
    self->fit_corrector = NULL;
}
