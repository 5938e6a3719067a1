#include "run/scheduler.h"

#include "base/clock.h"

/* The longest that the interrupt waits to be seen. */
static const double poll_seconds = 0.01;

typedef struct {
    const fmrsv_run *run;
    fmrsv_transport *transport;
    const fmrsv_work *work;
    fmrsv_task *tasks; /* [workers]: FMRSV_NO_TASK where one is idle */
    size_t busy;
    fmrsv_error outcome; /* the first reason to stop */
} scheduler;

static bool is_stopping(const scheduler *self) {
    return self->outcome.status != FMRSV_OK;
}

/* An error outranks a signal, since running again will not mend it. */
static void stop(scheduler *self, const fmrsv_error *reason) {
    if (!is_stopping(self))
        self->transport->type->stop(self->transport);
    if (!is_stopping(self) || self->outcome.status == FMRSV_STOPPED)
        self->outcome = *reason;
}

static void stop_as_asked(scheduler *self) {
    stop(self, &(fmrsv_error){FMRSV_STOPPED, "stopped"});
}

static void employ(scheduler *self, size_t worker) {
    fmrsv_task task = {.number = FMRSV_NO_TASK};
    fmrsv_buffer input = {0};
    fmrsv_error error;
    if (self->work->next(self->work->context, worker, &task, &input, &error) != FMRSV_OK)
        stop(self, &error);
    if (is_stopping(self) || task.number == FMRSV_NO_TASK) {
        fmrsv_buffer_free(&input);
        return;
    }
    self->tasks[worker] = task;
    self->busy++;
    self->transport->type->send(self->transport, worker, &task, input);
}

static void employ_idle_workers(scheduler *self) {
    for (size_t worker = 0; worker < self->transport->workers && !is_stopping(self); worker++)
        if (self->tasks[worker].number == FMRSV_NO_TASK)
            employ(self, worker);
}

static void take_reply(scheduler *self, size_t worker, fmrsv_reply *reply) {
    fmrsv_task *task = &self->tasks[worker];
    if (reply->kind == FMRSV_REPLY_STOPPED)
        stop_as_asked(self);
    if (reply->kind == FMRSV_REPLY_ERROR ||
        self->work->receive(self->work->context, worker, task, reply, &reply->error) != FMRSV_OK)
        stop(self, &reply->error);
    if (reply->kind != FMRSV_REPLY_CHECKPOINT) {
        task->number = FMRSV_NO_TASK;
        self->busy--;
    }
    fmrsv_buffer_free(&reply->message);
    if (reply->kind != FMRSV_REPLY_CHECKPOINT && !is_stopping(self))
        employ(self, worker);
}

static void commit(scheduler *self) {
    fmrsv_error error;
    if (self->work->commit(self->work->context, &error) != FMRSV_OK)
        stop(self, &error);
    if (fmrsv_interrupted(self->run->interrupt))
        stop_as_asked(self);
}

/* Takes all the replies that are waiting, so that one commit saves them together. */
static void serve(scheduler *self, fmrsv_effort *effort) {
    fmrsv_transport *transport = self->transport;
    size_t worker = 0, replies = 0;
    fmrsv_reply reply;
    if (!transport->type->receive(transport, poll_seconds, &worker, &reply)) {
        commit(self);
        return;
    }
    const double received_at = fmrsv_seconds();
    do
        take_reply(self, worker, &reply);
    while (++replies < transport->workers &&
           transport->type->receive(transport, 0, &worker, &reply));
    employ_idle_workers(self);
    const double employed_at = fmrsv_seconds();
    commit(self);
    effort->replies += replies;
    effort->reply_seconds += employed_at - received_at;
    effort->commits++;
    effort->commit_seconds += fmrsv_seconds() - employed_at;
}

fmrsv_status fmrsv_schedule(const fmrsv_run *run, const fmrsv_setup *setup, const fmrsv_work *work,
                            fmrsv_effort *effort, fmrsv_error *error) {
    fmrsv_transport *transport = run->transport;
    FMRSV_TRY(transport->type->open(transport, setup, error));
    fmrsv_pool pool = {0};
    scheduler self = {.run = run,
                      .transport = transport,
                      .work = work,
                      .tasks = FMRSV_NEW(&pool, fmrsv_task, transport->workers)};
    if (fmrsv_pool_check(&pool, &self.outcome) == FMRSV_OK) {
        for (size_t worker = 0; worker < transport->workers; worker++)
            self.tasks[worker].number = FMRSV_NO_TASK;
        commit(&self);
        employ_idle_workers(&self);
        while (self.busy > 0)
            serve(&self, effort);
    }
    transport->type->close(transport);
    fmrsv_pool_free(&pool);
    if (is_stopping(&self))
        *error = self.outcome;
    return self.outcome.status;
}
