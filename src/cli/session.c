#include "cli/session.h"

#include "base/text/phrase.h"
#include "cli/job_source.h"
#include "cli/output.h"
#include "cli/signals.h"
#include "input/load.h"
#include "run/host/launch.h"
#include "run/transport/ranks.h"

void fmrsv_session_warn(fmrsv_session *self) {
    fmrsv_warn_all(&self->warnings);
    fmrsv_notes_free(&self->warnings);
}

/* Warnings of one kind follow each other, and end with the same remedy. */
static bool repeats(const char *warning, const char *before) {
    enum { ENDING = 20 };
    const size_t length = strlen(warning), other = strlen(before);
    return strncmp(warning, "and ", 4) == 0 ||
           (length >= ENDING && other >= ENDING &&
            strcmp(warning + length - ENDING, before + other - ENDING) == 0);
}

/* Hundreds of stocks draw pages of them, so of many only the first of each kind is printed. */
static void warn_of_data(const fmrsv_session *self) {
    enum { FEW_WARNINGS = 6 };
    const fmrsv_notes *all = &self->provenance.warnings;
    const bool brief = all->count > FEW_WARNINGS && !self->invocation->verbose;
    size_t left_out = 0;
    for (const char *note = NULL, *before = ""; (note = fmrsv_notes_next(all, note));
         before = note) {
        if (brief && repeats(note, before))
            left_out++;
        else
            fmrsv_warn("%s", note);
    }
    if (left_out)
        fmrsv_warn("the data drew more like these; fmrsv check or --verbose prints them");
}

fmrsv_status fmrsv_session_prepare(fmrsv_session *self, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_chain_store_prepare(&self->store, error));
    const fmrsv_notes *assumed = &self->provenance.assumed;
    for (const char *note = NULL; (note = fmrsv_notes_next(assumed, note));)
        fmrsv_remark(self->invocation, "note: %s", note);
    warn_of_data(self);
    return fmrsv_invocation_leave_job(self->invocation, error);
}

void fmrsv_session_announce(fmrsv_session *self, size_t count, const char *noun,
                            const char *progress_unit) {
    const size_t ranks = self->transport.ranks, threads = self->transport.threads;
    char workers[64];
    if (ranks > 1 && threads > 1)
        snprintf(workers, sizeof workers, "%zu ranks of %zu threads", ranks, threads);
    else
        snprintf(workers, sizeof workers, "%zu %s%s", ranks * threads,
                 ranks > 1 ? "rank" : "thread", fmrsv_plural(ranks * threads));
    fmrsv_session_warn(self);
    fmrsv_remark(self->invocation, "Running %zu %s%s on %s.", count, noun, fmrsv_plural(count),
                 workers);
    self->progress = (fmrsv_progress){.unit = progress_unit,
                                      .quiet = self->invocation->quiet,
                                      .verbose = self->invocation->verbose};
    fmrsv_signals_defer();
}

static fmrsv_status load(fmrsv_session *self, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_invocation_load_job(self->invocation, error));
    FMRSV_TRY(fmrsv_panel_load(&self->panel, &self->run.job->data, &self->provenance, error));
    FMRSV_TRY(fmrsv_invocation_complete_job(self->invocation, &self->panel, error));
    return fmrsv_chain_store_init(&self->store, self->invocation->output, &self->warnings, error);
}

static fmrsv_status lead(fmrsv_invocation *invocation, fmrsv_team team, fmrsv_session_body *body,
                         fmrsv_error *error) {
    fmrsv_session self = {.invocation = invocation};
    self.transport =
        (fmrsv_transport){.type = team.joined ? &fmrsv_rank_transport : &fmrsv_thread_transport,
                          .ranks = team.size,
                          .threads = fmrsv_threads_to_use(invocation->threads, &self.warnings)};
    self.run = (fmrsv_run){.job = &invocation->job,
                           .panel = &self.panel,
                           .provenance = &self.provenance,
                           .store = &self.store,
                           .transport = &self.transport,
                           .interrupt = &fmrsv_signalled,
                           .progress = fmrsv_progress_update,
                           .progress_context = &self.progress};
    fmrsv_status status = load(&self, error);
    if (status == FMRSV_OK)
        status = body(&self, error);
    fmrsv_progress_end(&self.progress);
    fmrsv_session_warn(&self);
    if (status == FMRSV_STOPPED)
        fmrsv_error_set(error, status, "%s", fmrsv_stopped_message);
    if (status != FMRSV_OK)
        fmrsv_print_error(error);
    *error->message = '\0'; /* said here, since a launcher may not wait for the ranks to leave */
    fflush(stdout);
    if (team.joined)
        fmrsv_ranks_dismiss(&self.transport);
    fmrsv_chain_store_free(&self.store);
    fmrsv_provenance_free(&self.provenance);
    fmrsv_panel_free(&self.panel);
    return status;
}

static void follow(void) {
    fmrsv_buffer setup = {0};
    fmrsv_team_share(&setup);
    fmrsv_signals_defer();
    if (setup.size)
        fmrsv_rank_serve(&setup, &fmrsv_signalled);
    fmrsv_buffer_free(&setup);
}

static fmrsv_status refuse_strangers(size_t count, fmrsv_error *error) {
    if (!fmrsv_has_mpi)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "this build has no MPI, so the launcher's processes would all do the "
                          "same work; start one, or give each its own --shard");
    return fmrsv_fail(error, FMRSV_ERR_USAGE,
                      "srun started %zu tasks that cannot reach each other; use srun --mpi=%s, "
                      "or mpirun",
                      count, strstr(fmrsv_mpi_name, "MPICH") ? "pmi2" : "pmix");
}

/* Under another MPI's launcher, each process finds itself a team of one. */
static bool is_launched_team(fmrsv_team team, fmrsv_launch launch) {
    return team.rank == launch.rank && (launch.size == 0 || team.size == launch.size);
}

/* If the launcher gave no size, its first process cannot tell, and the others have to speak. */
static fmrsv_status refuse_launcher(fmrsv_launch launch, fmrsv_error *error) {
    if (launch.rank > 0 && launch.size > 0)
        return FMRSV_OK;
    return fmrsv_fail(
        error, FMRSV_ERR_USAGE,
        "the launcher's processes cannot reach each other through %s, with which fmrsv "
        "was built; use that MPI's own mpirun, or srun with --mpi=pmix for Open MPI "
        "and --mpi=pmi2 for MPICH",
        fmrsv_mpi_name);
}

fmrsv_status fmrsv_session_run(fmrsv_invocation *invocation, fmrsv_rank_use use,
                               fmrsv_session_body *body, fmrsv_error *error) {
    const fmrsv_launch launch = fmrsv_launch_detect();
    const bool joinable = launch.connected && fmrsv_has_mpi;
    const bool alone = launch.size == 1 || (!joinable && use == FMRSV_ALL_RANKS_OR_EACH);
    fmrsv_signals_catch(alone || launch.rank == 0, launch.hydra);
    fmrsv_team team = {.size = 1};
    if (!alone && joinable && use != FMRSV_FIRST_RANK_ONLY)
        fmrsv_team_join(&team);
    else if (!alone && launch.rank > 0)
        return FMRSV_OK;
    else if (!alone && use == FMRSV_ALL_RANKS)
        return refuse_strangers(launch.size, error);

    fmrsv_status status = FMRSV_OK;
    if (team.joined && !is_launched_team(team, launch))
        status = refuse_launcher(launch, error);
    else if (team.rank == 0)
        status = lead(invocation, team, body, error);
    else
        follow();
    if (status != FMRSV_OK || invocation->incomplete)
        fmrsv_signals_confirm_failure(status == FMRSV_STOPPED);
    if (team.joined)
        fmrsv_team_leave(&team);
    return status;
}
