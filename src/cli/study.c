#include "cli/study.h"

#include "base/text/phrase.h"
#include "cli/output.h"
#include "cli/publish.h"
#include "cli/signals.h"

fmrsv_status fmrsv_session_study(fmrsv_session *session, const fmrsv_study_request *request,
                                 fmrsv_study_body *body, fmrsv_error *error) {
    fmrsv_study study;
    fmrsv_status status = fmrsv_study_open(&study, &session->run, request, error);
    if (status == FMRSV_OK)
        status = body(session, &study, error);
    fmrsv_study_free(&study);
    return status;
}

static void describe_reuse(const fmrsv_session *session, const fmrsv_study *study) {
    const size_t *counts = study->tasks.estimates, older = study->tasks.older;
    const size_t chains = fmrsv_plan_estimates(&study->plan) - counts[FMRSV_TASK_ELSEWHERE];
    const size_t windows = study->plan.window_count - study->tasks.scores[FMRSV_TASK_ELSEWHERE];
    const size_t scored = study->tasks.scores[FMRSV_TASK_DONE];
    const char *share = study->request.kind == FMRSV_SHARD ? " in this shard" : "";
    const size_t reused = chains - counts[FMRSV_TASK_LEFT];
    if (reused || (chains && session->invocation->verbose))
        fmrsv_remark(session->invocation, "Reused %zu of %zu chain%s%s.", reused, chains,
                     fmrsv_plural(chains), share);
    if (scored)
        fmrsv_remark(session->invocation, "Reused the scores of %zu of %zu window%s%s.", scored,
                     windows, fmrsv_plural(windows), share);
    if (older && counts[FMRSV_TASK_LEFT])
        fmrsv_remark(
            session->invocation,
            "Kept %zu chain%s of an earlier version of the sampler, but did not reuse any.", older,
            fmrsv_plural(older));
}

/* These two figures decide how many ranks one scheduler can keep busy. */
static void describe_effort(const fmrsv_session *session, const fmrsv_effort *effort) {
    if (session->transport.ranks > 1 && effort->replies)
        fmrsv_detail(session->invocation, "Rank 0 spent %.2f ms on a reply, and %.2f ms on a save.",
                     1e3 * effort->reply_seconds / (double)effort->replies,
                     1e3 * effort->commit_seconds / (double)effort->commits);
}

fmrsv_status fmrsv_session_compute(fmrsv_session *session, fmrsv_study *study, fmrsv_error *error) {
    const bool samples = study->tasks.estimates[FMRSV_TASK_LEFT] > 0;
    const size_t *counts = samples ? study->tasks.estimates : study->tasks.scores;
    const size_t left = counts[FMRSV_TASK_LEFT];
    const char *noun = samples ? "chain" : "window";
    describe_reuse(session, study);
    if (left == 0)
        return FMRSV_OK;
    if (!samples && study->request.kind == FMRSV_FORECAST) {
        session->progress.quiet = true; /* one task, and nothing is saved */
        return fmrsv_study_compute(study, error);
    }
    fmrsv_session_announce(session, left, noun, samples ? "chains" : "windows");
    const fmrsv_status status = fmrsv_study_compute(study, error);
    const double seconds = fmrsv_progress_end(&session->progress);
    if (status != FMRSV_OK && status != FMRSV_STOPPED)
        return status;
    if (study->resumed)
        fmrsv_remark(session->invocation, "Resumed %zu chain%s from a checkpoint.", study->resumed,
                     fmrsv_plural(study->resumed));
    fmrsv_remark(session->invocation, "Ran and saved %zu of %zu %s%s in %s.",
                 left - counts[FMRSV_TASK_LEFT], left, noun, fmrsv_plural(left),
                 fmrsv_duration(seconds).text);
    if (status == FMRSV_OK)
        describe_effort(session, &study->effort);
    return status;
}

fmrsv_status fmrsv_session_reduce(fmrsv_session *session, fmrsv_study *study,
                                  fmrsv_publisher *publish, fmrsv_error *error) {
    fmrsv_dataset results = {0};
    fmrsv_signals_hurry();
    fmrsv_status status = fmrsv_study_reduce(study, &results, error);
    fmrsv_session_warn(session);
    if (status == FMRSV_OK)
        status = publish(session->invocation, &results, error);
    fmrsv_dataset_free(&results);
    fmrsv_warn_all(&study->warnings);
    return status;
}

fmrsv_status fmrsv_session_conclude(fmrsv_session *session, fmrsv_study *study,
                                    fmrsv_error *error) {
    fmrsv_invocation *invocation = session->invocation;
    FMRSV_TRY(fmrsv_session_reduce(session, study, fmrsv_publish_backtest, error));
    invocation->incomplete = study->tasks.estimates[FMRSV_TASK_FAILED] > 0;
    fmrsv_remark(invocation, "Wrote backtest.h5 and summary.csv in %s", invocation->output);
    return fmrsv_publish_report(invocation, error);
}
