/* Rank 0 first shares the number of threads and the setup. A task goes out as its input followed by
 * the task itself, and a reply comes back as its message or its error. Rank 0 never waits for a
 * message to be taken, so two ranks cannot be left waiting for each other. */
#include "run/transport/ranks.h"

#include <string.h>

#include "base/clock.h"
#include "run/transport/team.h"

/* From this many ranks on, rank 0 has no workers: their tasks would be the last to end. */
enum { LARGE_TEAM = 64 };

/* A tag is a thread's number times SUBJECTS, plus one of these or a kind of reply. MPI allows tags
 * up to 32,767 at least. */
enum { TASK = FMRSV_REPLY_KINDS, STOP, QUIT, SUBJECTS };
_Static_assert(FMRSV_MAX_THREADS *SUBJECTS <= 32768, "a tag must have room for every thread");

static int tag_of(size_t thread, int subject) {
    return (int)thread * SUBJECTS + subject;
}

typedef struct {
    fmrsv_transport own; /* the threads of rank 0 */
    size_t first_rank;   /* that has workers */
    fmrsv_buffer *sent;  /* [workers]: MPI reads each until its worker replies */
    double heard_at;
    fmrsv_pool memory;
} leader;

/* Workers are numbered across the ranks first, so that a few tasks spread over many hosts. */
static size_t working_ranks(const fmrsv_transport *self) {
    return self->ranks - ((const leader *)self->state)->first_rank;
}

static fmrsv_status share_setup(const fmrsv_transport *self, const fmrsv_setup *setup,
                                fmrsv_error *error) {
    fmrsv_buffer bytes = {0};
    fmrsv_buffer_append(&bytes, &self->threads, sizeof self->threads);
    const fmrsv_status status = fmrsv_setup_pack(setup, &bytes, error);
    if (status == FMRSV_OK)
        fmrsv_team_share(&bytes);
    fmrsv_buffer_free(&bytes);
    return status;
}

static void close_ranks(fmrsv_transport *self) {
    leader *lead = self->state;
    fmrsv_pool memory = lead->memory;
    if (lead->own.workers)
        lead->own.type->close(&lead->own);
    fmrsv_pool_free(&memory);
    self->state = NULL;
}

static fmrsv_status open_ranks(fmrsv_transport *self, const fmrsv_setup *setup,
                               fmrsv_error *error) {
    fmrsv_pool memory = {0};
    leader *lead = self->state = FMRSV_NEW(&memory, leader, 1);
    FMRSV_TRY(fmrsv_pool_check(&memory, error));
    *lead = (leader){.own = {.type = &fmrsv_thread_transport, .ranks = 1, .threads = self->threads},
                     .first_rank = self->ranks >= LARGE_TEAM,
                     .memory = memory};
    lead->sent = FMRSV_NEW(&lead->memory, fmrsv_buffer, self->ranks * self->threads);
    fmrsv_status status = fmrsv_pool_check(&lead->memory, error);
    if (status == FMRSV_OK)
        status = lead->own.type->open(&lead->own, setup, error);
    if (status == FMRSV_OK)
        status = share_setup(self, setup, error);
    if (status == FMRSV_OK)
        self->workers = working_ranks(self) * self->threads;
    else
        close_ranks(self);
    return status;
}

static void send_task(fmrsv_transport *self, size_t worker, const fmrsv_task *task,
                      fmrsv_buffer input) {
    leader *lead = self->state;
    const size_t rank = lead->first_rank + worker % working_ranks(self);
    const size_t thread = worker / working_ranks(self);
    if (rank == 0) {
        lead->own.type->send(&lead->own, thread, task, input);
        return;
    }
    fmrsv_buffer_append(&input, task, sizeof *task);
    lead->sent[worker] = input;
    fmrsv_team_post((fmrsv_envelope){rank, tag_of(thread, TASK)}, &input);
}

static bool receive_from_others(fmrsv_transport *self, size_t *worker, fmrsv_reply *reply) {
    leader *lead = self->state;
    fmrsv_envelope from;
    fmrsv_buffer message = {0};
    if (!fmrsv_team_poll(&from, &message))
        return false;
    *worker = (size_t)(from.tag / SUBJECTS) * working_ranks(self) + from.rank - lead->first_rank;
    *reply = (fmrsv_reply){.kind = (fmrsv_reply_kind)(from.tag % SUBJECTS), .message = message};
    if (reply->kind == FMRSV_REPLY_ERROR) {
        memcpy(&reply->error, message.bytes, sizeof reply->error);
        (void)fmrsv_error_prefix(&reply->error, "rank %zu: ", from.rank);
    }
    fmrsv_buffer_free(&lead->sent[*worker]);
    lead->heard_at = fmrsv_seconds();
    return true;
}

/* MPI has no wait that leaves the core to others, so it is asked between waits for the threads. */
static bool receive_reply(fmrsv_transport *self, double seconds, size_t *worker,
                          fmrsv_reply *reply) {
    leader *lead = self->state;
    const double deadline = fmrsv_seconds() + seconds;
    for (double pause = 0;; pause = fmrsv_pause_seconds(lead->heard_at)) {
        if (lead->own.type->receive(&lead->own, pause, worker, reply)) {
            *worker *= working_ranks(self);
            return true;
        }
        if (receive_from_others(self, worker, reply))
            return true;
        if (fmrsv_seconds() >= deadline)
            return false;
    }
}

static void tell_all(const fmrsv_transport *self, int subject) {
    for (size_t rank = 1; rank < self->ranks; rank++)
        fmrsv_team_post((fmrsv_envelope){rank, subject}, &(fmrsv_buffer){0});
}

static void stop_ranks(fmrsv_transport *self) {
    leader *lead = self->state;
    lead->own.type->stop(&lead->own);
    tell_all(self, STOP);
}

const fmrsv_transport_type fmrsv_rank_transport = {open_ranks, send_task, receive_reply, stop_ranks,
                                                   close_ranks};

/* Ranks that were never needed are still waiting for a setup, and get an empty one. */
void fmrsv_ranks_dismiss(const fmrsv_transport *transport) {
    fmrsv_buffer nothing = {0};
    if (transport->workers)
        tell_all(transport, QUIT);
    else
        fmrsv_team_share(&nothing);
    fmrsv_buffer_free(&nothing);
}

/* A rank whose threads are all busy can only be told to stop, so it need not look as often. */
static const double busy_poll_seconds = 0.01;

typedef struct {
    fmrsv_transport threads;
    fmrsv_error failure; /* to set up, which is the reply to every task */
    size_t busy;
    double replied_at;
} follower;

static void pass_reply(size_t thread, fmrsv_reply *reply) {
    const fmrsv_buffer error = {.bytes = (char *)&reply->error, .size = sizeof reply->error};
    fmrsv_team_send((fmrsv_envelope){0, tag_of(thread, (int)reply->kind)},
                    reply->kind == FMRSV_REPLY_ERROR ? &error : &reply->message);
    fmrsv_buffer_free(&reply->message);
}

static void pass_task(follower *self, size_t thread, fmrsv_buffer message) {
    if (self->failure.status != FMRSV_OK) {
        pass_reply(thread, &(fmrsv_reply){FMRSV_REPLY_ERROR, message, self->failure});
        return;
    }
    fmrsv_task task;
    fmrsv_buffer_take_last(&message, &task, sizeof task);
    self->threads.type->send(&self->threads, thread, &task, message);
    self->busy++;
}

/* False once rank 0 has said to quit. */
static bool hear_leader(follower *self, bool *stop) {
    fmrsv_envelope from;
    for (fmrsv_buffer message = {0}; fmrsv_team_poll(&from, &message);
         message = (fmrsv_buffer){0}) {
        if (from.tag % SUBJECTS == TASK)
            pass_task(self, (size_t)(from.tag / SUBJECTS), message);
        else
            fmrsv_buffer_free(&message);
        *stop |= from.tag == STOP;
        if (from.tag == QUIT)
            return false;
    }
    return true;
}

static void hear_threads(follower *self) {
    const double seconds = self->busy == self->threads.workers
                               ? busy_poll_seconds
                               : fmrsv_pause_seconds(self->replied_at);
    size_t thread = 0;
    fmrsv_reply reply;
    if (!self->threads.type->receive(&self->threads, seconds, &thread, &reply))
        return;
    self->busy -= reply.kind != FMRSV_REPLY_CHECKPOINT;
    pass_reply(thread, &reply);
    self->replied_at = fmrsv_seconds();
}

void fmrsv_rank_serve(fmrsv_buffer *setup, const fmrsv_interrupt *signalled) {
    follower self = {.threads = {.type = &fmrsv_thread_transport, .ranks = 1}};
    fmrsv_setup_copy copy = {0};
    fmrsv_archive archive = fmrsv_archive_loading(setup->bytes, setup->size);
    FMRSV_ARCHIVE(&archive, self.threads.threads);
    if (fmrsv_setup_unpack(&copy, &archive, &self.failure) == FMRSV_OK)
        (void)self.threads.type->open(&self.threads, &copy.setup, &self.failure);
    fmrsv_buffer_free(setup);
    const bool opened = self.failure.status == FMRSV_OK;
    for (bool stop = false; hear_leader(&self, &stop);) {
        if (opened && (stop || fmrsv_interrupted(signalled)))
            self.threads.type->stop(&self.threads);
        if (opened)
            hear_threads(&self);
        else
            fmrsv_sleep(busy_poll_seconds);
    }
    if (opened)
        self.threads.type->close(&self.threads);
    fmrsv_setup_copy_free(&copy);
}
