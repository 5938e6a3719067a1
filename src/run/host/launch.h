/* What the environment says of how this process was started. */
#pragma once

#include "base/notes.h"

typedef struct {
    size_t rank, size; /* 0 of 1 without a launcher; a size of 0 is unknown */
    bool connected;    /* the launcher offers what some MPI needs to join the ranks */
    int hydra;         /* the socket to MPICH's launcher, or 0 */
} fmrsv_launch;

fmrsv_launch fmrsv_launch_detect(void);

/* The threads that a process is to use. If `wanted` is 0: one under an MPI launcher, the CPUs of a
 * task in a SLURM job, and otherwise all that it may run on. */
size_t fmrsv_threads_to_use(size_t wanted, fmrsv_notes *warnings);
