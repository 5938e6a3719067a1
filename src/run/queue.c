#include "run/queue.h"

typedef struct fmrsv_queue_window {
    size_t unfinished; /* estimates that are waiting or out */
    bool corrected;
    size_t corrected_by; /* the last worker to do so */
} window_state;

fmrsv_status fmrsv_queue_init(fmrsv_queue *self, const fmrsv_plan *plan, const size_t *order,
                              size_t workers, fmrsv_error *error) {
    *self = (fmrsv_queue){plan, .order = order};
    self->waiting = FMRSV_NEW(&self->pool, bool, fmrsv_plan_tasks(plan));
    self->windows = FMRSV_NEW(&self->pool, window_state, plan->window_count);
    self->last_tasks = FMRSV_NEW(&self->pool, size_t, workers);
    self->busy = FMRSV_NEW(&self->pool, bool, workers);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (size_t worker = 0; worker < workers; worker++)
        self->last_tasks[worker] = FMRSV_NO_TASK;
    return FMRSV_OK;
}

static window_state *window_of(const fmrsv_queue *self, size_t task) {
    return &self->windows[fmrsv_task_window(self->plan, task)];
}

void fmrsv_queue_add(fmrsv_queue *self, size_t task) {
    self->waiting[task] = true;
    window_of(self, task)->unfinished += fmrsv_task_model(self->plan, task) != NULL;
}

/* The plan's last model goes first: without realized covariances, a chain mixes slowest. */
static size_t find_estimate(const fmrsv_queue *self, size_t window, size_t turn) {
    const size_t task = fmrsv_estimate_task(self->plan, window, self->plan->model_count - 1 - turn);
    return self->waiting[task] ? task : FMRSV_NO_TASK;
}

/* The score is kept for an idle worker that still has the corrected window. */
static size_t find_score(const fmrsv_queue *self, size_t window, size_t worker) {
    const window_state *state = &self->windows[window];
    const size_t task = fmrsv_score_task(self->plan, window), other = state->corrected_by;
    const bool kept = state->corrected && other != worker && !self->busy[other] &&
                      window_of(self, self->last_tasks[other]) == state;
    return self->waiting[task] && state->unfinished == 0 && !kept ? task : FMRSV_NO_TASK;
}

static size_t find_in_window(const fmrsv_queue *self, size_t window, size_t worker) {
    size_t task = FMRSV_NO_TASK;
    for (size_t turn = 0; task == FMRSV_NO_TASK && turn < self->plan->model_count; turn++)
        task = find_estimate(self, window, turn);
    return task == FMRSV_NO_TASK ? find_score(self, window, worker) : task;
}

static size_t find_task(fmrsv_queue *self, size_t worker) {
    const fmrsv_plan *plan = self->plan;
    size_t task = FMRSV_NO_TASK;
    if (self->last_tasks[worker] != FMRSV_NO_TASK)
        task = find_in_window(self, fmrsv_task_window(plan, self->last_tasks[worker]), worker);
    while (task == FMRSV_NO_TASK && self->begun < plan->window_count)
        task = find_in_window(self, self->order[self->begun++], worker);
    for (; task == FMRSV_NO_TASK && self->searched < fmrsv_plan_estimates(plan); self->searched++)
        task = find_estimate(self, self->order[self->searched % plan->window_count],
                             self->searched / plan->window_count);
    return task;
}

size_t fmrsv_queue_take(fmrsv_queue *self, size_t worker) {
    const size_t task = find_task(self, worker);
    if (task == FMRSV_NO_TASK)
        return task;
    const fmrsv_model *model = fmrsv_task_model(self->plan, task);
    if (model && model->realized) {
        window_of(self, task)->corrected = true;
        window_of(self, task)->corrected_by = worker;
    }
    self->waiting[task] = false;
    self->last_tasks[worker] = task;
    self->busy[worker] = true;
    return task;
}

void fmrsv_queue_end(fmrsv_queue *self, size_t worker) {
    const size_t task = self->last_tasks[worker];
    window_of(self, task)->unfinished -= fmrsv_task_model(self->plan, task) != NULL;
    self->busy[worker] = false;
}

void fmrsv_queue_free(fmrsv_queue *self) {
    fmrsv_pool_free(&self->pool);
    *self = (fmrsv_queue){0};
}
