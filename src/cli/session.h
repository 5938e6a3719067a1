/* What the commands that run a job have in common: ranks, signals, the job and its data. */
#pragma once

#include "cli/command.h"
#include "cli/progress.h"
#include "run/run.h"
#include "run/transport/team.h"

/* What the processes of a launcher do. Where they can reach each other, all but the first work for
 * it, unless the command has no work to share. */
typedef enum {
    FMRSV_FIRST_RANK_ONLY,
    FMRSV_ALL_RANKS,          /* processes that cannot reach each other are refused */
    FMRSV_ALL_RANKS_OR_EACH,  /* each of those runs alone */
    FMRSV_ALL_RANKS_OR_FIRST, /* the first of those runs alone */
} fmrsv_rank_use;

typedef struct {
    fmrsv_invocation *invocation;
    fmrsv_run run; /* over the fields below */
    fmrsv_panel panel;
    fmrsv_provenance provenance;
    fmrsv_chain_store store;
    fmrsv_transport transport;
    fmrsv_progress progress;
    fmrsv_notes warnings; /* not yet printed */
} fmrsv_session;

typedef fmrsv_status fmrsv_session_body(fmrsv_session *session, fmrsv_error *error);

/* Rank 0 reads the job and the data, and calls `body`. Only rank 0 prints or fails: a launcher
 * kills all the ranks when one exits with an error. */
fmrsv_status fmrsv_session_run(fmrsv_invocation *invocation, fmrsv_rank_use use,
                               fmrsv_session_body *body, fmrsv_error *error);

/* Prints the warnings so far. */
void fmrsv_session_warn(fmrsv_session *self);

/* Once the job has passed its checks: makes the output folder, prints the data's warnings, and
 * leaves the job there if it has no file. */
fmrsv_status fmrsv_session_prepare(fmrsv_session *self, fmrsv_error *error);

/* Goes before the work, with a remark such as "Running 12 chains on 2 ranks." From then on, a
 * signal stops the run in good order. */
void fmrsv_session_announce(fmrsv_session *self, size_t count, const char *noun,
                            const char *progress_unit);
