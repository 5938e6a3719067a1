/* Makes some files of a folder outlast the machine, while its caller waits or works on. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "base/buffer.h"

/* A zeroed one is idle. It must not move while it is busy. */
typedef struct {
    const char *folder;
    fmrsv_buffer paths; /* each with its terminator */
    const char *failed; /* among them, or NULL */
    int cause;
    pthread_t thread;
    bool has_thread;
    atomic_bool done;
} fmrsv_syncer;

/* Of an idle syncer. It takes the paths, and borrows the folder. Unless it is `aside`, and a thread
 * can be had, it returns when it is done. */
void fmrsv_syncer_start(fmrsv_syncer *self, const char *folder, fmrsv_buffer *paths, bool aside);

bool fmrsv_syncer_is_busy(fmrsv_syncer *self);

/* Waits, says how it went, and leaves it idle. */
fmrsv_status fmrsv_syncer_finish(fmrsv_syncer *self, fmrsv_error *error);
