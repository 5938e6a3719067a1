/* The ranks of a run, and messages between them. No wait spins. A failure of MPI ends the job. */
#pragma once

#include "base/buffer.h"

typedef struct {
    size_t rank, size;
    bool joined;
} fmrsv_team;

typedef struct {
    size_t rank; /* of the other end */
    int tag;
} fmrsv_envelope;

extern const bool fmrsv_has_mpi;

/* Such as "Open MPI 4.1.4". slurm/mpi.sbatch chooses its launcher by it. */
extern const char fmrsv_mpi_name[];

/* Makes a team of all the launcher's ranks. A lone process needs none of these functions. */
void fmrsv_team_join(fmrsv_team *self);

/* Waits for every rank to leave. */
void fmrsv_team_leave(fmrsv_team *self);

/* Every rank calls it, and gets rank 0's bytes. */
void fmrsv_team_share(fmrsv_buffer *bytes);

/* Returns when the bytes are on their way, which for a long message means taken. */
void fmrsv_team_send(fmrsv_envelope to, const fmrsv_buffer *message);

/* Never waits. The bytes must stay as they are until the other end is known to have taken them. */
void fmrsv_team_post(fmrsv_envelope to, const fmrsv_buffer *message);

/* Takes a message if one has come, in place of the contents of `message`. */
bool fmrsv_team_poll(fmrsv_envelope *from, fmrsv_buffer *message);
