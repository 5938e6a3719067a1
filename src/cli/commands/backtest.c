/* fmrsv backtest */
#include <stdlib.h>
#include <string.h>

#include "base/text/phrase.h"
#include "cli/output.h"
#include "cli/study.h"

static fmrsv_status parse_shard(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    static const char digits[] = "0123456789";
    fmrsv_shard *shard = field;
    const char *slash = value->text + strspn(value->text, digits);
    if (slash > value->text && *slash == '/' && slash[1 + strspn(slash + 1, digits)] == '\0') {
        *shard = (fmrsv_shard){strtoul(value->text, NULL, 10), strtoul(slash + 1, NULL, 10)};
        if (shard->index < shard->count && shard->count <= FMRSV_MAX_SHARDS)
            return FMRSV_OK;
    }
    return fmrsv_fail(
        error, FMRSV_ERR_USAGE,
        "expected I/N such as 0/16, with I from 0 to N - 1 and N at most %d, not '%s'",
        FMRSV_MAX_SHARDS, value->text);
}

static bool is_sharded(const fmrsv_invocation *invocation) {
    return fmrsv_flag_value(invocation, "--shard") != NULL;
}

static void end_shard(fmrsv_invocation *invocation, const fmrsv_study *study) {
    for (size_t task = 0; task < fmrsv_plan_tasks(&study->plan); task++)
        if (study->tasks.entries[task].failure)
            fmrsv_warn("%s", study->tasks.entries[task].failure);
    invocation->incomplete = study->tasks.estimates[FMRSV_TASK_FAILED] > 0;
    fmrsv_remark(invocation,
                 "Shard %zu/%zu is done. When all are, fmrsv gather writes the results.",
                 study->request.shard.index, study->request.shard.count);
}

static fmrsv_status run_study(fmrsv_session *session, fmrsv_study *study, fmrsv_error *error) {
    const fmrsv_plan *plan = &study->plan;
    const size_t assets = session->panel.assets, shards = study->request.shard.count;
    FMRSV_TRY(fmrsv_session_prepare(session, error));
    if (shards > 1)
        FMRSV_TRY(fmrsv_chain_store_note_shards(&session->store, shards, error));
    fmrsv_remark(session->invocation, "Backtest of %zu asset%s: %zu forecast%s, from %s to %s.",
                 assets, fmrsv_plural(assets), plan->window_count, fmrsv_plural(plan->window_count),
                 fmrsv_date_iso(plan->dates[0]).text,
                 fmrsv_date_iso(plan->dates[plan->window_count - 1]).text);
    FMRSV_TRY(fmrsv_session_compute(session, study, error));
    if (study->request.kind != FMRSV_SHARD)
        return fmrsv_session_conclude(session, study, error);
    end_shard(session->invocation, study);
    return FMRSV_OK;
}

static fmrsv_status run_session(fmrsv_session *session, fmrsv_error *error) {
    fmrsv_study_request request = {.kind = is_sharded(session->invocation) ? FMRSV_SHARD
                                                                           : FMRSV_BACKTEST,
                                   .spool_folder = session->invocation->output};
    FMRSV_TRY(fmrsv_flag_parse(session->invocation, "--shard", parse_shard, &request.shard, error));
    return fmrsv_session_study(session, &request, run_study, error);
}

static fmrsv_status run(fmrsv_invocation *invocation, fmrsv_error *error) {
    return fmrsv_session_run(invocation,
                             is_sharded(invocation) ? FMRSV_ALL_RANKS_OR_EACH : FMRSV_ALL_RANKS,
                             run_session, error);
}

static const fmrsv_flag flags[] = {
    {"--shard", "I/N", "Run only share I (from 0) of N, and leave the results to gather"},
};

const fmrsv_command fmrsv_backtest_command = {
    .name = "backtest",
    .summary = "Forecast from every window with every model, and score the forecasts",
    .description = "Work is saved as it ends, so the same command resumes a run that was stopped.\n"
                   "It uses all the cores, or the ranks of mpirun or srun, with the same results.",
    .example = "fmrsv backtest study.ini",
    .takes = FMRSV_TAKES_JOB,
    .prints_results = true,
    .aim = FMRSV_TO_BACKTEST,
    .flags = flags,
    .flag_count = FMRSV_COUNT(flags),
    .run = run,
};
