#include "run/study.h"

#include "base/text/phrase.h"
#include "evaluate/reduce.h"
#include "input/auxiliary/external.h"
#include "input/auxiliary/holdings.h"
#include "results/file.h"
#include "results/forecast.h"
#include "run/preflight.h"

static bool is_reduced(const fmrsv_study *self) {
    return self->request.kind != FMRSV_SHARD && self->request.kind != FMRSV_SURVEY;
}

static bool is_forecast(const fmrsv_study *self) {
    return self->request.kind == FMRSV_FORECAST;
}

static fmrsv_status make_plan(fmrsv_study *self, fmrsv_error *error) {
    const fmrsv_run *run = self->run;
    const fmrsv_study_request *request = &self->request;
    if (!is_forecast(self))
        return fmrsv_plan_backtest(&self->plan, run->job, run->panel, error);
    if (request->holdings)
        FMRSV_TRY(fmrsv_holdings_check(request->holdings_name, run->panel, request->holdings,
                                       &self->warnings, error));
    return fmrsv_plan_forecast(&self->plan, run->job, run->panel, request->date, &self->warnings,
                               error);
}

static fmrsv_status make_room_for_scores(fmrsv_study *self, fmrsv_error *error) {
    fmrsv_portfolios portfolios;
    fmrsv_status status = fmrsv_setup_portfolios(&self->setup, NULL, &portfolios, error);
    if (status == FMRSV_OK && is_reduced(self))
        status = fmrsv_scores_init(&self->scores, self->run->job, self->run->panel, &portfolios,
                                   self->plan.window_count, self->plan.dates,
                                   self->request.spool_folder, error);
    fmrsv_portfolios_free(&portfolios);
    return status;
}

fmrsv_status fmrsv_study_take_scores(fmrsv_study *self, size_t window, const fmrsv_buffer *scores,
                                     fmrsv_error *error) {
    fmrsv_archive archive = fmrsv_archive_loading(scores->bytes, scores->size);
    return is_reduced(self) ? fmrsv_scores_archive_day(&self->scores, window, &archive, error)
                            : FMRSV_OK;
}

static fmrsv_status open_window(fmrsv_study *self, size_t window, fmrsv_buffer *scores,
                                fmrsv_error *error) {
    const bool takes_older = self->request.kind == FMRSV_GATHER;
    FMRSV_TRY(fmrsv_task_table_find(&self->tasks, window, takes_older, scores, error));
    if (self->tasks.entries[fmrsv_score_task(&self->plan, window)].status == FMRSV_TASK_DONE)
        return fmrsv_study_take_scores(self, window, scores, error);
    return FMRSV_OK;
}

static fmrsv_status open_windows(fmrsv_study *self, fmrsv_error *error) {
    const fmrsv_shard shard =
        self->request.kind == FMRSV_SHARD ? self->request.shard : (fmrsv_shard){0, 1};
    fmrsv_buffer scores = {0};
    fmrsv_status status = FMRSV_OK;
    for (size_t window = 0; window < self->plan.window_count && status == FMRSV_OK; window++)
        if (fmrsv_window_shard(window, shard.count) == shard.index)
            status = open_window(self, window, &scores, error);
    fmrsv_buffer_free(&scores);
    return status;
}

fmrsv_status fmrsv_study_open(fmrsv_study *self, const fmrsv_run *run,
                              const fmrsv_study_request *request, fmrsv_error *error) {
    *self = (fmrsv_study){.run = run, .request = *request};
    self->setup = (fmrsv_setup){run->job, run->panel, &self->externals, request->holdings,
                                .on_any_processor = request->kind == FMRSV_GATHER};
    const fmrsv_plan *plan = &self->plan;
    FMRSV_TRY(make_plan(self, error));
    FMRSV_TRY(fmrsv_preflight_forecasters(run->job, run->panel, plan->windows[0].days, error));
    const fmrsv_external_request external = {run->job,           run->panel,
                                             plan->window_count, plan->dates,
                                             plan->windows,      .may_lack_all = is_forecast(self)};
    FMRSV_TRY(fmrsv_externals_read(&self->externals, &external, &self->warnings, error));
    FMRSV_TRY(make_room_for_scores(self, error));
    FMRSV_TRY(fmrsv_preflight_windows(&self->setup, plan, false, &(fmrsv_window_survey){0}, error));
    FMRSV_TRY(fmrsv_task_table_init(&self->tasks, run, plan, &self->externals, error));
    return open_windows(self, error);
}

static void warn_of_mixed_processors(fmrsv_study *self) {
    const bool *ran_on = self->tasks.ran_on;
    fmrsv_isa oldest = FMRSV_ISA_BASELINE;
    size_t sets = 0;
    for (fmrsv_isa isa = FMRSV_ISA_COUNT; isa-- > FMRSV_ISA_BASELINE;) {
        sets += ran_on[isa];
        oldest = ran_on[isa] ? isa : oldest;
    }
    if (sets > 1 || ran_on[FMRSV_ISA_AUTO])
        fmrsv_notes_add(
            &self->warnings,
            "the chains ran on several instruction sets, so another run may differ "
            "within Monte Carlo error; for equal bits, set instruction_set = %s in [mcmc]%s",
            fmrsv_isa_name(oldest),
            oldest == FMRSV_ISA_BASELINE ? ", and see docs/cluster.md" : "");
}

static void warn_of_older_chains(fmrsv_study *self) {
    const size_t older = self->tasks.older;
    if (older && self->request.kind == FMRSV_GATHER)
        fmrsv_notes_add(&self->warnings,
                        "%zu of %zu chain%s came from an earlier version of the sampler; "
                        "fmrsv backtest would sample those again",
                        older, fmrsv_plan_estimates(&self->plan),
                        fmrsv_plural(fmrsv_plan_estimates(&self->plan)));
}

static void record_hash(fmrsv_dataset *results, const char *key, const char *forecaster,
                        fmrsv_digest digest) {
    const char *name = fmrsv_pool_printf(&results->pool, "%s_%s_hash", key, forecaster);
    if (name)
        fmrsv_dataset_set_text(results, name, fmrsv_digest_hex(digest).text);
}

static void record_external_files(const fmrsv_externals *externals, fmrsv_dataset *results) {
    for (size_t k = 0; k < externals->count; k++) {
        const fmrsv_external *each = &externals->items[k];
        record_hash(results, "outside", externals->forecasters[k].name, each->cov_file);
        if (each->means)
            record_hash(results, "outside_means", externals->forecasters[k].name, each->mean_file);
    }
}

static fmrsv_status reduce_backtest(fmrsv_study *self, fmrsv_dataset *results, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_reduce(&self->scores, &self->warnings, error));
    *results = self->scores.dataset;
    self->scores.dataset = (fmrsv_dataset){0};
    return FMRSV_OK;
}

static fmrsv_status reduce_forecast(fmrsv_study *self, fmrsv_dataset *results, fmrsv_error *error) {
    const fmrsv_panel *panel = self->run->panel;
    const fmrsv_date first = panel->dates[self->plan.windows[0].first];
    FMRSV_TRY(fmrsv_reduce_unscored(&self->scores, self->request.holdings, &self->warnings, error));
    fmrsv_set_text(results, FMRSV_TEXT(window_from), fmrsv_date_iso(first).text);
    fmrsv_set_text(results, FMRSV_TEXT(window_to),
                   fmrsv_date_iso(panel->dates[panel->days - 1]).text);
    return fmrsv_forecast_results(results, &self->scores.dataset, &self->scores.results, error);
}

fmrsv_status fmrsv_study_reduce(fmrsv_study *self, fmrsv_dataset *results, fmrsv_error *error) {
    const fmrsv_run *run = self->run;
    if (run->store)
        FMRSV_TRY(fmrsv_chain_store_tidy(run->store, error));
    FMRSV_TRY((is_forecast(self) ? reduce_forecast : reduce_backtest)(self, results, error));
    fmrsv_preflight_settings(run->job, run->panel, &self->plan, &self->warnings);
    warn_of_mixed_processors(self);
    warn_of_older_chains(self);
    record_external_files(&self->externals, results);
    fmrsv_result_file_stamp(results, is_forecast(self) ? "forecast" : "backtest", run->job,
                            run->provenance, &self->warnings);
    return fmrsv_dataset_check(results, error);
}

void fmrsv_study_free(fmrsv_study *self) {
    fmrsv_notes_free(&self->warnings);
    fmrsv_scores_free(&self->scores);
    fmrsv_task_table_free(&self->tasks);
    fmrsv_externals_free(&self->externals);
    fmrsv_plan_free(&self->plan);
}
