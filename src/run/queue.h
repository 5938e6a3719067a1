/* The order in which the tasks of a study are handed out.
 *
 * A worker gets the rest of the window that it has just bias corrected, then a window that nobody
 * has begun. When there is none, it takes estimates from the others' windows, so nobody waits while
 * a task could run. Long tasks go first, which leaves short ones to even out the end. */
#pragma once

#include "run/plan.h"
#include "run/task.h"

typedef struct {
    const fmrsv_plan *plan;
    const size_t *order;                /* [windows] */
    bool *waiting;                      /* [tasks] */
    struct fmrsv_queue_window *windows; /* [windows] */
    size_t *last_tasks;                 /* [workers] */
    bool *busy;                         /* [workers] */
    size_t begun;                       /* windows */
    size_t searched;                    /* places in the order of taking from others */
    fmrsv_pool pool;
} fmrsv_queue;

/* Borrows the plan and the order of its windows. Free the queue whether or not this succeeds. */
fmrsv_status fmrsv_queue_init(fmrsv_queue *self, const fmrsv_plan *plan, const size_t *order,
                              size_t workers, fmrsv_error *error);

/* Before the first is taken. A window is scored once its estimates in the queue have ended. */
void fmrsv_queue_add(fmrsv_queue *self, size_t task);

/* FMRSV_NO_TASK if there is none for this worker now. After tasks end, ask for every idle worker.
 */
size_t fmrsv_queue_take(fmrsv_queue *self, size_t worker);

/* The worker has finished its task. */
void fmrsv_queue_end(fmrsv_queue *self, size_t worker);

void fmrsv_queue_free(fmrsv_queue *self);
