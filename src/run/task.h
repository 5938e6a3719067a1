/* A piece of work that any worker can do, and what the worker says of it. */
#pragma once

#include <stdint.h>

#include "base/buffer.h"
#include "base/hash.h"
#include "model/model.h"
#include "panel/window.h"

#define FMRSV_NO_TASK SIZE_MAX

/* A task comes with input bytes, and its result is bytes too. A state is empty for a fresh start.
 */
typedef enum {
    FMRSV_ESTIMATE_TASK, /* all the chains of one model on one window: from a state to a record */
    FMRSV_SCORE_TASK,    /* every forecast of one window: from its records to a day of scores */
    FMRSV_CHAIN_TASK,    /* one chain of a fit, up to so many draws: from a state to a state */
} fmrsv_task_kind;

/* Plain values, which can be sent as they are. */
typedef struct {
    size_t number; /* for the driver's own use */
    fmrsv_task_kind kind;
    fmrsv_model_id model;
    fmrsv_span span;
    fmrsv_date date; /* that is forecast */
    size_t chain, draws;

    /* If so, the worker ends its result with its fmrsv_seal under this key, which spares rank 0 a
     * pass over the bytes. */
    bool sealed;
    fmrsv_digest key;
} fmrsv_task;

/* A worker sends any number of checkpoints, and then one of the others. */
typedef enum {
    FMRSV_REPLY_CHECKPOINT, /* the state so far */
    FMRSV_REPLY_DONE,       /* the result */
    FMRSV_REPLY_FAILED,     /* the record of a numerical failure */
    FMRSV_REPLY_STOPPED,    /* the state so far, or nothing if little would be lost */
    FMRSV_REPLY_ERROR,
    FMRSV_REPLY_KINDS
} fmrsv_reply_kind;

typedef struct {
    fmrsv_reply_kind kind;
    fmrsv_buffer message; /* owned */
    fmrsv_error error;    /* of FMRSV_REPLY_ERROR */
} fmrsv_reply;
