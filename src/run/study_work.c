/* The tasks that a study has left: handed to the scheduler, and saved as they come back. */
#include "base/clock.h"
#include "run/order.h"
#include "run/preflight.h"
#include "run/queue.h"
#include "run/study.h"

/* For each worker, so many windows that may run long are begun out of their turn. */
enum { EARLY_WINDOWS = 16 };

/* After a signal, no checkpoint is begun any later, so that the run can end within a second. */
static const double last_checkpoint_seconds = 0.6;

/* A chain is flushed as it comes. Scores can take less time to make than to write, so they wait for
 * the sync, which is this often. */
static const double sync_seconds = 1;

typedef struct {
    fmrsv_study *study;
    fmrsv_task_table *tasks;
    fmrsv_chain_store *store;
    fmrsv_queue queue;
    bool *has_state;       /* [tasks] */
    const size_t *counted; /* the counts by status that measure the progress */
    size_t total;
    double stopped_at; /* when the first task stopped, or 0 */
    double synced_at;
    fmrsv_pool pool;
} study_work;

/* A checkpoint does not say on which instruction set it ran, so no alias that asks will do. */
static void load_state(study_work *self, size_t task, fmrsv_buffer *state) {
    const fmrsv_aliases aliases = fmrsv_task_table_keys(self->tasks, task);
    for (size_t i = 0; i < aliases.count && !self->has_state[task]; i++) {
        const fmrsv_digest key = aliases.items[i].key;
        self->has_state[task] =
            aliases.items[i].only_on == FMRSV_ISA_AUTO &&
            fmrsv_chain_store_load_state(self->store, fmrsv_digest_hex(key).text, key, state);
    }
    self->study->resumed += self->has_state[task];
}

static fmrsv_status next(void *context, size_t worker, fmrsv_task *task, fmrsv_buffer *input,
                         fmrsv_error *error) {
    study_work *self = context;
    const fmrsv_plan *plan = &self->study->plan;
    const size_t number = fmrsv_queue_take(&self->queue, worker);
    if (number == FMRSV_NO_TASK)
        return FMRSV_OK;
    const size_t window = fmrsv_task_window(plan, number);
    const fmrsv_model *model = fmrsv_task_model(plan, number);
    *task = (fmrsv_task){.number = number,
                         .kind = FMRSV_SCORE_TASK,
                         .span = plan->windows[window],
                         .date = plan->dates[window]};
    if (model) {
        task->kind = FMRSV_ESTIMATE_TASK;
        task->model = model->id;
    }
    if (!model)
        FMRSV_TRY(fmrsv_task_table_records(self->tasks, window, input, error));
    else if (self->store && self->store->has_states)
        load_state(self, number, input);
    task->sealed = fmrsv_task_table_key(self->tasks, number, &task->key);
    return fmrsv_buffer_check(input, error);
}

static fmrsv_status drop_states(study_work *self, size_t task, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_writer_sync(fmrsv_chain_store_writer(self->store, FMRSV_CHAINS), error));
    const fmrsv_aliases aliases = fmrsv_task_table_keys(self->tasks, task);
    for (size_t i = 0; i < aliases.count; i++)
        if (aliases.items[i].only_on == FMRSV_ISA_AUTO)
            fmrsv_chain_store_drop_state(self->store, fmrsv_digest_hex(aliases.items[i].key).text);
    return FMRSV_OK;
}

static fmrsv_status finish(study_work *self, const fmrsv_task *task, fmrsv_buffer *result,
                           fmrsv_error *error) {
    fmrsv_seal seal;
    const fmrsv_seal *sealed = task->sealed ? &seal : NULL;
    if (sealed)
        fmrsv_buffer_take_last(result, &seal, sizeof seal);
    if (task->kind == FMRSV_SCORE_TASK) {
        const size_t window = fmrsv_task_window(&self->study->plan, task->number);
        FMRSV_TRY(fmrsv_study_take_scores(self->study, window, result, error));
        return fmrsv_task_table_enter_scores(self->tasks, task->number, sealed, result, error);
    }
    FMRSV_TRY(fmrsv_task_table_enter_estimate(self->tasks, task->number, sealed, result, error));
    return self->has_state[task->number] ? drop_states(self, task->number, error) : FMRSV_OK;
}

static fmrsv_status save_checkpoint(study_work *self, size_t task, const fmrsv_reply *reply,
                                    fmrsv_error *error) {
    if (reply->kind == FMRSV_REPLY_STOPPED && self->stopped_at == 0)
        self->stopped_at = fmrsv_seconds();
    const bool late =
        self->stopped_at > 0 && fmrsv_seconds() - self->stopped_at > last_checkpoint_seconds;
    if (!self->store || reply->message.size == 0 || late)
        return FMRSV_OK;
    /* Finished chains go first, since a launcher may kill this rank during a large write. */
    FMRSV_TRY(fmrsv_writer_flush(fmrsv_chain_store_writer(self->store, FMRSV_CHAINS), error));
    const fmrsv_digest key = fmrsv_task_table_keys(self->tasks, task).items[0].key;
    self->has_state[task] = true;
    return fmrsv_chain_store_save_state(self->store, fmrsv_digest_hex(key).text, key,
                                        &reply->message, error);
}

static fmrsv_status receive(void *context, size_t worker, const fmrsv_task *task,
                            fmrsv_reply *reply, fmrsv_error *error) {
    study_work *self = context;
    if (reply->kind == FMRSV_REPLY_CHECKPOINT || reply->kind == FMRSV_REPLY_STOPPED)
        return save_checkpoint(self, task->number, reply, error);
    fmrsv_queue_end(&self->queue, worker);
    return finish(self, task, &reply->message, error);
}

static fmrsv_status commit(void *context, fmrsv_error *error) {
    study_work *self = context;
    const fmrsv_run *run = self->study->run;
    if (self->store)
        FMRSV_TRY(fmrsv_writer_flush(fmrsv_chain_store_writer(self->store, FMRSV_CHAINS), error));
    if (self->store && fmrsv_seconds() - self->synced_at >= sync_seconds) {
        FMRSV_TRY(fmrsv_chain_store_keep_up(self->store, error));
        self->synced_at = fmrsv_seconds();
    }
    run->progress(run->progress_context, self->total - self->counted[FMRSV_TASK_LEFT], self->total);
    return FMRSV_OK;
}

static fmrsv_status line_up(study_work *self, fmrsv_error *error) {
    const fmrsv_plan *plan = &self->study->plan;
    const fmrsv_transport *transport = self->study->run->transport;
    const size_t workers = transport->ranks * transport->threads;
    size_t *order = FMRSV_NEW(&self->pool, size_t, plan->window_count);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    FMRSV_TRY(
        fmrsv_order_windows(plan, self->study->run->panel, EARLY_WINDOWS * workers, order, error));
    FMRSV_TRY(fmrsv_queue_init(&self->queue, plan, order, workers, error));
    for (size_t task = 0; task < fmrsv_plan_tasks(plan); task++)
        if (self->tasks->entries[task].status == FMRSV_TASK_LEFT)
            fmrsv_queue_add(&self->queue, task);
    self->counted =
        self->tasks->estimates[FMRSV_TASK_LEFT] ? self->tasks->estimates : self->tasks->scores;
    self->total = self->counted[FMRSV_TASK_LEFT];
    self->has_state = FMRSV_NEW(&self->pool, bool, fmrsv_plan_tasks(plan));
    return fmrsv_pool_check(&self->pool, error);
}

/* Saved chains are scored without their draws. A gather runs no chain, and is often run on a login
 * node that is older than the others. */
static fmrsv_status check_machine(fmrsv_study *study, fmrsv_error *error) {
    const fmrsv_job *job = study->run->job;
    if (study->tasks.estimates[FMRSV_TASK_LEFT])
        return fmrsv_preflight_machine(job, study->run->panel, &study->plan, error);
    if (!study->setup.on_any_processor)
        return fmrsv_preflight_processor(job, error);
    if (fmrsv_preflight_processor(job, NULL) != FMRSV_OK)
        fmrsv_notes_add(&study->warnings,
                        "this CPU lacks %s, so the last bits of the scores that "
                        "it adds may differ from another's",
                        fmrsv_isa_name(job->mcmc.common.instruction_set));
    return FMRSV_OK;
}

static fmrsv_status run_tasks(study_work *self, fmrsv_error *error) {
    fmrsv_study *study = self->study;
    FMRSV_TRY(check_machine(study, error));
    FMRSV_TRY(line_up(self, error));
    const fmrsv_work work = {next, receive, commit, self};
    const fmrsv_status status =
        fmrsv_schedule(study->run, &study->setup, &work, &study->effort, error);
    if (self->store && (status == FMRSV_OK || status == FMRSV_STOPPED))
        FMRSV_TRY(fmrsv_chain_store_sync(self->store, error));
    return status;
}

fmrsv_status fmrsv_study_compute(fmrsv_study *self, fmrsv_error *error) {
    if (self->tasks.scores[FMRSV_TASK_LEFT] == 0)
        return FMRSV_OK;
    study_work work = {.study = self,
                       .tasks = &self->tasks,
                       .store = self->run->store,
                       .synced_at = fmrsv_seconds()};
    const fmrsv_status status = run_tasks(&work, error);
    fmrsv_queue_free(&work.queue);
    fmrsv_pool_free(&work.pool);
    return status;
}
