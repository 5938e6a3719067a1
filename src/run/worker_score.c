/* The task that forecasts one window with every forecaster, and scores them. */
#include "evaluate/score.h"
#include "evaluate/spread.h"
#include "run/preflight.h"
#include "run/worker.h"
#include "store/record.h"

typedef struct {
    fmrsv_worker *worker;
    const fmrsv_task *task;
    fmrsv_buffer record;
    fmrsv_information known;
    fmrsv_outcome outcome;
    fmrsv_portfolios portfolios, all_portfolios; /* of the universe, and of all the assets */
    fmrsv_scores scores, all_scores;             /* likewise; the second only if they differ */
} scoring;

/* The input has a record for each model that the job samples, in the order of their numbers. */
static fmrsv_status read_posteriors(scoring *self, const fmrsv_buffer *input, fmrsv_error *error) {
    fmrsv_archive archive = fmrsv_archive_loading(input->bytes, input->size);
    for (size_t id = 0; id < FMRSV_MODEL_COUNT; id++) {
        if (!fmrsv_models_sample(&self->worker->setup->job->model, &fmrsv_models[id]))
            continue;
        fmrsv_archive_buffer(&archive, &self->record);
        FMRSV_TRY(fmrsv_archive_check(&archive, error));
        if (!fmrsv_record_failed(&self->record))
            FMRSV_TRY(fmrsv_record_read(&self->record, &self->known.posteriors[id], error));
    }
    return FMRSV_OK;
}

/* FMRSV_ERR_DATA if the window cannot be estimated. */
static fmrsv_status inform(scoring *self, fmrsv_error *error) {
    const fmrsv_setup *setup = self->worker->setup;
    const fmrsv_job *job = setup->job;
    fmrsv_universes *universes = &self->worker->universes;
    FMRSV_TRY(fmrsv_preflight_universe(job, universes, self->task->span, self->task->date, error));
    bool reads_rcov = false;
    for (size_t m = 0; m < fmrsv_models_count(&job->model); m++)
        reads_rcov |= fmrsv_models_at(&job->model, m)->rcov != FMRSV_RCOV_UNUSED;
    self->known.date = self->task->date;
    self->known.horizon = job->backtest.horizon;
    self->known.ewma_decay = job->model.ewma_decay;
    self->known.externals = setup->externals;
    self->known.universe = &universes->universe;
    const fmrsv_span span = universes->window;
    FMRSV_TRY(fmrsv_corrector_window(universes->corrector, span.first, span.days,
                                     reads_rcov && setup->panel->rcov, &self->known.window, error));
    const fmrsv_outcome_request request = {
        universes->panel, universes->corrector, span, job->backtest.horizon,
        job->backtest.rebalancing.rhythm != FMRSV_NO_REBALANCING};
    return fmrsv_outcome_observe(&self->outcome, &request, &self->known.pool, error);
}

static fmrsv_status score_universe(scoring *self, const fmrsv_buffer *input, fmrsv_error *error) {
    const fmrsv_setup *setup = self->worker->setup;
    const fmrsv_universes *universes = &self->worker->universes;
    FMRSV_TRY(read_posteriors(self, input, error));
    FMRSV_TRY(fmrsv_setup_portfolios(setup, &universes->universe, &self->portfolios, error));
    FMRSV_TRY(fmrsv_scores_init(&self->scores, setup->job, universes->panel, &self->portfolios, 1,
                                &self->task->date, NULL, error));
    return fmrsv_score_window(&self->scores, &self->known, &self->outcome, &self->portfolios,
                              &self->worker->line.stop, error);
}

static fmrsv_status forecast_and_score(scoring *self, const fmrsv_buffer *input,
                                       fmrsv_buffer *result, fmrsv_error *error) {
    const fmrsv_setup *setup = self->worker->setup;
    const fmrsv_universe *universe = &self->worker->universes.universe;
    fmrsv_archive archive = fmrsv_archive_saving(result);
    fmrsv_error cause = {0};
    const fmrsv_status status = inform(self, &cause);
    if (status != FMRSV_OK && status != FMRSV_ERR_DATA)
        return fmrsv_fail(error, status, "%s", cause.message);
    if (status == FMRSV_OK)
        FMRSV_TRY(score_universe(self, input, error));
    if (status == FMRSV_OK && universe->count == setup->panel->assets)
        return fmrsv_scores_archive_day(&self->scores, 0, &archive, error);

    fmrsv_scores *all = &self->all_scores;
    FMRSV_TRY(fmrsv_setup_portfolios(setup, NULL, &self->all_portfolios, error));
    FMRSV_TRY(fmrsv_scores_init(all, setup->job, setup->panel, &self->all_portfolios, 1,
                                &self->task->date, NULL, error));
    FMRSV_TRY(status == FMRSV_OK
                  ? fmrsv_scores_spread(all, &self->scores, universe, error)
                  : fmrsv_scores_mark_gap(all, universe, self->task->span, cause.message, error));
    return fmrsv_scores_archive_day(all, 0, &archive, error);
}

fmrsv_status fmrsv_worker_score(fmrsv_worker *worker, const fmrsv_task *task,
                                const fmrsv_buffer *input, fmrsv_buffer *result,
                                fmrsv_error *error) {
    scoring self = {.worker = worker, .task = task};
    const fmrsv_status status = forecast_and_score(&self, input, result, error);
    fmrsv_scores_free(&self.all_scores);
    fmrsv_scores_free(&self.scores);
    fmrsv_portfolios_free(&self.all_portfolios);
    fmrsv_portfolios_free(&self.portfolios);
    fmrsv_information_free(&self.known);
    fmrsv_buffer_free(&self.record);
    return status;
}
