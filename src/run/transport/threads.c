/* Workers that are threads of this process. Each starts when it gets its first task. */
#include "run/transport/transport.h"

#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

#include "base/clock.h"
#include "base/thread.h"
#include "run/transport/blas.h"
#include "run/worker.h"

/* A main thread's usual stack. The default can be far smaller. */
enum { STACK_BYTES = 8 << 20 };

typedef struct thread_pool thread_pool;

/* The pool's lock guards the task, the reply and their flags. */
typedef struct {
    thread_pool *pool;
    pthread_t thread;
    pthread_cond_t changed;
    bool started, has_task, has_reply;
    fmrsv_task task;
    fmrsv_buffer input;
    fmrsv_reply reply;
} mailbox;

struct thread_pool {
    const fmrsv_setup *setup;
    mailbox *mailboxes;
    size_t turn; /* the mailbox to look at first, so that none is passed over for long */
    pthread_mutex_t lock;
    pthread_cond_t replied;
    bool closing;
    atomic_bool stopping;
    fmrsv_pool memory;
};

static bool is_stopping(void *context) {
    thread_pool *pool = context;
    return atomic_load_explicit(&pool->stopping, memory_order_relaxed);
}

/* It waits for the reply before it to be taken, so checkpoints cannot pile up. */
static void post_reply(void *context, fmrsv_reply *reply) {
    mailbox *self = context;
    pthread_mutex_lock(&self->pool->lock);
    while (self->has_reply)
        pthread_cond_wait(&self->changed, &self->pool->lock);
    self->reply = *reply;
    self->has_reply = true;
    pthread_cond_signal(&self->pool->replied);
    pthread_mutex_unlock(&self->pool->lock);
}

/* False when there will be no more. */
static bool await_task(mailbox *self, fmrsv_task *task, fmrsv_buffer *input) {
    pthread_mutex_lock(&self->pool->lock);
    while (!self->has_task && !self->pool->closing)
        pthread_cond_wait(&self->changed, &self->pool->lock);
    const bool has_task = self->has_task;
    *task = self->task;
    *input = self->input;
    self->has_task = false;
    pthread_mutex_unlock(&self->pool->lock);
    return has_task;
}

static void *work(void *context) {
    mailbox *self = context;
    fmrsv_worker worker = {.setup = self->pool->setup,
                           .line = {{is_stopping, self->pool}, post_reply, self}};
    fmrsv_task task;
    fmrsv_buffer input;
    fmrsv_blas_hold();
    while (await_task(self, &task, &input)) {
        fmrsv_worker_do(&worker, &task, &input);
        fmrsv_buffer_free(&input);
    }
    fmrsv_blas_release();
    fmrsv_worker_free(&worker);
    return NULL;
}

/* Returns errno. */
static int start(mailbox *self) {
    const int cause = fmrsv_thread_start(&self->thread, STACK_BYTES, work, self);
    self->started = cause == 0;
    return cause;
}

static fmrsv_status open_threads(fmrsv_transport *self, const fmrsv_setup *setup,
                                 fmrsv_error *error) {
    FMRSV_TRY(fmrsv_blas_reserve(self->threads, error));
    fmrsv_pool memory = {0};
    thread_pool *pool = FMRSV_NEW(&memory, thread_pool, 1);
    mailbox *mailboxes = FMRSV_NEW(&memory, mailbox, self->threads);
    if (fmrsv_pool_check(&memory, error) != FMRSV_OK) {
        fmrsv_pool_free(&memory);
        return FMRSV_ERR_MEMORY;
    }
    *pool = (thread_pool){.setup = setup, .mailboxes = mailboxes, .memory = memory};
    pthread_condattr_t steady;
    pthread_condattr_init(&steady);
    pthread_condattr_setclock(&steady, CLOCK_MONOTONIC);
    pthread_cond_init(&pool->replied, &steady);
    pthread_condattr_destroy(&steady);
    pthread_mutex_init(&pool->lock, NULL);
    for (size_t i = 0; i < self->threads; i++) {
        mailboxes[i].pool = pool;
        pthread_cond_init(&mailboxes[i].changed, NULL);
    }
    self->state = pool;
    self->workers = self->threads;
    return FMRSV_OK;
}

static void send_task(fmrsv_transport *self, size_t worker, const fmrsv_task *task,
                      fmrsv_buffer input) {
    thread_pool *pool = self->state;
    mailbox *box = &pool->mailboxes[worker];
    const int cause = box->started ? 0 : start(box);
    if (cause) {
        fmrsv_reply refusal = {.kind = FMRSV_REPLY_ERROR, .message = input};
        fmrsv_error_set(&refusal.error, FMRSV_ERR_MEMORY,
                        "cannot start thread %zu: %s; ask for fewer threads", worker + 1,
                        strerror(cause));
        post_reply(box, &refusal);
        return;
    }
    pthread_mutex_lock(&pool->lock);
    box->task = *task;
    box->input = input;
    box->has_task = true;
    pthread_cond_signal(&box->changed);
    pthread_mutex_unlock(&pool->lock);
}

/* With the lock held. */
static bool take_reply(fmrsv_transport *self, size_t *worker, fmrsv_reply *reply) {
    thread_pool *pool = self->state;
    for (size_t looked = 0; looked < self->workers; looked++) {
        *worker = pool->turn++ % self->workers;
        mailbox *box = &pool->mailboxes[*worker];
        if (box->has_reply) {
            *reply = box->reply;
            box->has_reply = false;
            pthread_cond_signal(&box->changed);
            return true;
        }
    }
    return false;
}

static bool receive_reply(fmrsv_transport *self, double seconds, size_t *worker,
                          fmrsv_reply *reply) {
    thread_pool *pool = self->state;
    const struct timespec deadline = fmrsv_timespec(fmrsv_seconds() + seconds);
    pthread_mutex_lock(&pool->lock);
    bool taken = take_reply(self, worker, reply);
    for (bool waiting = seconds > 0; waiting && !taken;) {
        waiting = pthread_cond_timedwait(&pool->replied, &pool->lock, &deadline) == 0;
        taken = take_reply(self, worker, reply);
    }
    pthread_mutex_unlock(&pool->lock);
    return taken;
}

static void stop_threads(fmrsv_transport *self) {
    thread_pool *pool = self->state;
    atomic_store(&pool->stopping, true);
}

static void close_threads(fmrsv_transport *self) {
    thread_pool *pool = self->state;
    pthread_mutex_lock(&pool->lock);
    pool->closing = true;
    for (size_t i = 0; i < self->workers; i++)
        pthread_cond_signal(&pool->mailboxes[i].changed);
    pthread_mutex_unlock(&pool->lock);
    for (mailbox *box = pool->mailboxes; box < pool->mailboxes + self->workers; box++) {
        if (box->started)
            pthread_join(box->thread, NULL);
        pthread_cond_destroy(&box->changed);
    }
    pthread_cond_destroy(&pool->replied);
    pthread_mutex_destroy(&pool->lock);
    fmrsv_pool memory = pool->memory;
    fmrsv_pool_free(&memory);
    self->state = NULL;
}

const fmrsv_transport_type fmrsv_thread_transport = {open_threads, send_task, receive_reply,
                                                     stop_threads, close_threads};
