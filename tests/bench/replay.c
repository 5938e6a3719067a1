/* Rank 0 of a large backtest, in real time, for scaling.py.
 *
 *     replay SMALL_JOB SMALL_FOLDER LARGE_JOB LARGE_FOLDER RANKS SWEEP_SECONDS SCORE_SECONDS
 *
 * The scheduler, the store, the reduction and the report are the program's own. Each worker is a
 * timer, which answers with what the finished small study saved for a like window, after as long as
 * that took. It prints the seconds of all the tasks, of rank 0 before and after them, of rank 0
 * meanwhile, and of the run. */
#include <stdio.h>
#include <stdlib.h>

#include "base/clock.h"
#include "hdf/file.h"
#include "input/load.h"
#include "report/report.h"
#include "results/file.h"
#include "run/order.h"
#include "run/study.h"
#include "store/record.h"

/* A task and its reply are each seen at the next poll. */
static const double latency_seconds = 1e-3;

typedef struct {
    fmrsv_job job;
    fmrsv_panel panel;
    fmrsv_provenance provenance;
    fmrsv_notes warnings;
    fmrsv_chain_store store;
    fmrsv_run run;
    fmrsv_study study;
    size_t *order; /* of the windows, from the likeliest to run long */
} side;

typedef struct {
    fmrsv_buffer result;
    double seconds;
} answer;

typedef struct {
    const answer *coming; /* or NULL */
    double due;
    fmrsv_seal seal; /* its checksum is left out, since nothing reads these records again */
} timer;

typedef struct {
    side small, large;
    answer *answers;   /* [the small study's tasks] */
    size_t *stand_ins; /* [the large study's windows] */
    timer *timers;     /* [workers] */
    size_t turn;
    double work;
    fmrsv_pool pool;
} replay;

static fmrsv_status open_timers(fmrsv_transport *self, const fmrsv_setup *setup,
                                fmrsv_error *error) {
    (void)setup;
    replay *all = self->state;
    self->workers = self->ranks - 1;
    all->timers = FMRSV_NEW(&all->pool, timer, self->workers);
    return fmrsv_pool_check(&all->pool, error);
}

static void start_timer(fmrsv_transport *self, size_t worker, const fmrsv_task *task,
                        fmrsv_buffer input) {
    replay *all = self->state;
    const size_t each = all->large.study.plan.model_count + 1;
    const answer *coming =
        &all->answers[all->stand_ins[task->number / each] * each + task->number % each];
    all->timers[worker] =
        (timer){coming, fmrsv_seconds() + coming->seconds + latency_seconds, {.key = task->key}};
    all->work += coming->seconds;
    fmrsv_buffer_free(&input);
}

static bool take_due(fmrsv_transport *self, size_t *worker, fmrsv_reply *reply) {
    replay *all = self->state;
    const double now = fmrsv_seconds();
    for (size_t looked = 0; looked < self->workers; looked++) {
        timer *one = &all->timers[ *worker = all->turn++ % self->workers];
        if (one->coming && one->due <= now) {
            *reply = (fmrsv_reply){.kind = FMRSV_REPLY_DONE};
            fmrsv_buffer_append(&reply->message, one->coming->result.bytes,
                                one->coming->result.size);
            fmrsv_buffer_append(&reply->message, &one->seal, sizeof one->seal);
            one->coming = NULL;
            return true;
        }
    }
    return false;
}

static bool await_timer(fmrsv_transport *self, double seconds, size_t *worker, fmrsv_reply *reply) {
    const double deadline = fmrsv_seconds() + seconds;
    while (!take_due(self, worker, reply)) {
        if (fmrsv_seconds() >= deadline)
            return false;
        fmrsv_sleep(1e-4);
    }
    return true;
}

static void leave_be(fmrsv_transport *self) {
    (void)self;
}

static void show_nothing(void *context, size_t done, size_t total) {
    (void)context, (void)done, (void)total;
}

static fmrsv_status open_side(side *self, const char *job, const char *folder,
                              fmrsv_transport *transport, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_job_read(&self->job, job, (fmrsv_names){0}, error));
    FMRSV_TRY(fmrsv_panel_load(&self->panel, &self->job.data, &self->provenance, error));
    FMRSV_TRY(fmrsv_chain_store_init(&self->store, folder, &self->warnings, error));
    FMRSV_TRY(fmrsv_chain_store_prepare(&self->store, error));
    self->run = (fmrsv_run){&self->job,   &self->panel, &self->provenance,
                            &self->store, transport,    .progress = show_nothing};
    FMRSV_TRY(fmrsv_study_open(&self->study, &self->run,
                               &(fmrsv_study_request){.spool_folder = folder}, error));
    self->order = FMRSV_NEW(&self->job.pool, size_t, self->study.plan.window_count);
    FMRSV_TRY(fmrsv_pool_check(&self->job.pool, error));
    return fmrsv_order_windows(&self->study.plan, &self->panel, SIZE_MAX, self->order, error);
}

static fmrsv_status recall_chain(side *from, size_t task, double sweep_seconds, answer *into,
                                 fmrsv_error *error) {
    bool found = false;
    fmrsv_posterior posterior = {0};
    FMRSV_TRY(fmrsv_chain_store_find(&from->store, FMRSV_CHAINS,
                                     from->study.tasks.entries[task].seal.key, &into->result,
                                     &found, error));
    const fmrsv_status status = fmrsv_record_read(&into->result, &posterior, error);
    into->seconds =
        sweep_seconds * (double)(posterior.chains * (posterior.burnin + posterior.draws));
    fmrsv_posterior_free(&posterior);
    return status;
}

static fmrsv_status recall_answers(replay *self, double sweep_seconds, double score_seconds,
                                   fmrsv_error *error) {
    const fmrsv_plan *plan = &self->small.study.plan;
    if (self->small.study.tasks.scores[FMRSV_TASK_LEFT])
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "the small study has not been run by this build");
    self->answers = FMRSV_NEW(&self->pool, answer, fmrsv_plan_tasks(plan));
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (size_t task = 0; task < fmrsv_plan_tasks(plan); task++) {
        answer *into = &self->answers[task];
        into->seconds = score_seconds;
        FMRSV_TRY(fmrsv_task_model(plan, task)
                      ? recall_chain(&self->small, task, sweep_seconds, into, error)
                      : fmrsv_task_table_find(&self->small.study.tasks,
                                              fmrsv_task_window(plan, task), false, &into->result,
                                              error));
    }
    return FMRSV_OK;
}

/* Windows are alike if they stand as far down their orders, so a chain that the order does not
 * foresee in the small study is as much of a surprise in the large. */
static fmrsv_status match_windows(replay *self, fmrsv_error *error) {
    const size_t few = self->small.study.plan.window_count,
                 many = self->large.study.plan.window_count;
    self->stand_ins = FMRSV_NEW(&self->pool, size_t, many);
    for (size_t turn = 0; self->stand_ins && turn < many; turn++)
        self->stand_ins[self->large.order[turn]] = self->small.order[turn * few / many];
    return fmrsv_pool_check(&self->pool, error);
}

static fmrsv_status conclude(side *self, const char *folder, fmrsv_error *error) {
    fmrsv_dataset results = {0};
    const char *path = fmrsv_pool_printf(&self->job.pool, "%s/" FMRSV_BACKTEST_FILE, folder);
    FMRSV_TRY(fmrsv_pool_check(&self->job.pool, error));
    fmrsv_status status = fmrsv_study_reduce(&self->study, &results, error);
    if (status == FMRSV_OK)
        status = fmrsv_dataset_write(&results, path, error);
    fmrsv_dataset_free(&results);
    FMRSV_TRY(status);
    return fmrsv_report_write((fmrsv_names){0}, folder, true, &self->warnings, error);
}

static fmrsv_status play(replay *self, char **words, fmrsv_error *error) {
    static const fmrsv_transport_type timers = {open_timers, start_timer, await_timer, leave_be,
                                                leave_be};
    static fmrsv_transport transport = {&timers, .threads = 1};
    transport.ranks = strtoul(words[4], NULL, 10);
    transport.state = self;
    FMRSV_TRY(open_side(&self->small, words[0], words[1], NULL, error));
    FMRSV_TRY(recall_answers(self, strtod(words[5], NULL), strtod(words[6], NULL), error));
    const double start = fmrsv_seconds();
    FMRSV_TRY(open_side(&self->large, words[2], words[3], &transport, error));
    FMRSV_TRY(match_windows(self, error));
    const double opened = fmrsv_seconds();
    FMRSV_TRY(fmrsv_study_compute(&self->large.study, error));
    const double computed = fmrsv_seconds();
    FMRSV_TRY(conclude(&self->large, words[3], error));
    const double end = fmrsv_seconds();
    const fmrsv_effort *effort = &self->large.study.effort;
    printf("%.3f %.3f %.3f %.3f\n", self->work, opened - start + end - computed,
           effort->reply_seconds + effort->commit_seconds, end - start);
    return FMRSV_OK;
}

int main(int argc, char **argv) {
    static replay self;
    fmrsv_error error = {FMRSV_ERR_USAGE, "see the head of tests/bench/replay.c for the arguments"};
    if (argc == 8 && play(&self, argv + 1, &error) == FMRSV_OK)
        return 0;
    fprintf(stderr, "%s\n", error.message);
    return 1;
}
