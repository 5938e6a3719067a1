/* fmrsv status */
#include "base/text/phrase.h"
#include "cli/output.h"
#include "cli/study.h"

static fmrsv_status parse_shards(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_parse_count(value, field, error));
    if (*(size_t *)field > FMRSV_MAX_SHARDS)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "expected at most %d", FMRSV_MAX_SHARDS);
    return FMRSV_OK;
}

static void add_failures(const fmrsv_study *study, fmrsv_buffer *text) {
    const fmrsv_task_entry *first = study->tasks.entries;
    while (!first->failure)
        first++;
    fmrsv_buffer_printf(text, "Failed, by forecast date:\n");
    fmrsv_list_chains(study, FMRSV_TASK_FAILED, text);
    fmrsv_buffer_printf(text,
                        "The first: %s.\nA failed chain would fail again, so it is left as a gap "
                        "until its data or settings change.\n",
                        first->failure);
}

static void add_remaining(const fmrsv_study *study, fmrsv_buffer *text) {
    const fmrsv_task_table *tasks = &study->tasks;
    if (tasks->estimates[FMRSV_TASK_LEFT] == 0) {
        fmrsv_buffer_printf(
            text,
            "Windows not yet scored with these settings, which gather would score: %zu of %zu\n",
            tasks->scores[FMRSV_TASK_LEFT], study->plan.window_count);
        return;
    }
    fmrsv_buffer_printf(text, "Left, by forecast date:\n");
    fmrsv_list_chains(study, FMRSV_TASK_LEFT, text);
    if (tasks->older)
        fmrsv_buffer_printf(
            text, "An earlier version of the sampler saved %zu of these, which gather would use.\n",
            tasks->older);
}

static fmrsv_status run_study(fmrsv_session *session, fmrsv_study *study, fmrsv_error *error) {
    fmrsv_invocation *invocation = session->invocation;
    const size_t *counts = study->tasks.estimates, chains = fmrsv_plan_estimates(&study->plan);
    size_t shards = fmrsv_chain_store_shards(&session->store);
    FMRSV_TRY(fmrsv_flag_parse(invocation, "--shards", parse_shards, &shards, error));
    fmrsv_buffer text = {0};
    fmrsv_buffer_printf(&text, "%zu chain%s: %zu done, %zu failed, %zu left\n", chains,
                        fmrsv_plural(chains), counts[FMRSV_TASK_DONE], counts[FMRSV_TASK_FAILED],
                        counts[FMRSV_TASK_LEFT]);
    if (counts[FMRSV_TASK_FAILED])
        add_failures(study, &text);
    if (study->tasks.scores[FMRSV_TASK_LEFT]) {
        add_remaining(study, &text);
        fmrsv_advise_on_remaining(invocation, study, shards, &text);
    }
    invocation->incomplete = counts[FMRSV_TASK_DONE] < chains;
    fputs(fmrsv_buffer_text(&text), stdout);
    const fmrsv_status status = fmrsv_buffer_check(&text, error);
    fmrsv_buffer_free(&text);
    return status;
}

static fmrsv_status run_session(fmrsv_session *session, fmrsv_error *error) {
    return fmrsv_session_study(session, &(fmrsv_study_request){.kind = FMRSV_SURVEY}, run_study,
                               error);
}

static fmrsv_status run(fmrsv_invocation *invocation, fmrsv_error *error) {
    return fmrsv_session_run(invocation, FMRSV_FIRST_RANK_ONLY, run_session, error);
}

static const fmrsv_flag flags[] = {
    {"--shards", "N", "Say which of N shards are unfinished (default: as last run)"},
};

const fmrsv_command fmrsv_status_command = {
    .name = "status",
    .summary = "Say which of a backtest's chains are done, failed and left",
    .description = "It says what to run or submit next, and exits with 0 only when all are done.",
    .example = "fmrsv status study.ini",
    .takes = FMRSV_TAKES_JOB,
    .flags = flags,
    .flag_count = FMRSV_COUNT(flags),
    .run = run,
};
