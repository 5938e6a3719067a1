/* fmrsv gather */
#include "cli/output.h"
#include "cli/study.h"

static void name_missing(fmrsv_session *session, const fmrsv_study *study) {
    const size_t left = study->tasks.estimates[FMRSV_TASK_LEFT];
    fmrsv_error error = {0};
    fmrsv_error_set(&error, FMRSV_ERR_DATA, "%zu of %zu chains %s missing from %s:", left,
                    fmrsv_plan_estimates(&study->plan), left == 1 ? "is" : "are",
                    session->store.folder);
    fmrsv_buffer text = {0};
    fmrsv_list_chains(study, FMRSV_TASK_LEFT, &text);
    fmrsv_advise_on_remaining(session->invocation, study, fmrsv_chain_store_shards(&session->store),
                              &text);
    fmrsv_session_warn(session);
    fmrsv_print_error(&error);
    fputs(fmrsv_buffer_text(&text), stderr);
    fmrsv_buffer_free(&text);
}

static fmrsv_status run_study(fmrsv_session *session, fmrsv_study *study, fmrsv_error *error) {
    if (study->tasks.estimates[FMRSV_TASK_LEFT]) {
        name_missing(session, study);
        session->invocation->incomplete = true;
        return FMRSV_OK;
    }
    FMRSV_TRY(fmrsv_session_prepare(session, error));
    FMRSV_TRY(fmrsv_session_compute(session, study, error));
    return fmrsv_session_conclude(session, study, error);
}

static fmrsv_status run_session(fmrsv_session *session, fmrsv_error *error) {
    const fmrsv_study_request request = {FMRSV_GATHER, .spool_folder = session->invocation->output};
    return fmrsv_session_study(session, &request, run_study, error);
}

static fmrsv_status run(fmrsv_invocation *invocation, fmrsv_error *error) {
    return fmrsv_session_run(invocation, FMRSV_ALL_RANKS_OR_FIRST, run_session, error);
}

const fmrsv_command fmrsv_gather_command = {
    .name = "gather",
    .summary = "Write the results of a backtest from its saved work",
    .description = "It scores the windows that no shard has, but runs no chain. If chains are\n"
                   "missing, it names them and exits with status 1.",
    .example = "fmrsv gather study.ini",
    .takes = FMRSV_TAKES_JOB,
    .prints_results = true,
    .run = run,
};
