/* The program's drivers, on the threads of the caller's process. */
#include <stdlib.h>

#include "api/handles.h"
#include "run/fit.h"
#include "run/host/launch.h"
#include "run/study.h"

/* One call of the library: a fit of `model`, or if that is NULL the study of `request`. */
typedef struct {
    const fmrsv_data *data;
    const fmrsv_settings *settings;
    const fmrsv_model *model;
    fmrsv_study_request request;
    const fmrsv_monitor *monitor;
    size_t done, total;
    bool stopped;
} call;

static void note_progress(void *context, size_t done, size_t total) {
    call *self = context;
    self->done = done;
    self->total = total;
}

/* Once asked to stop, it does not ask again. */
static bool stop_requested(void *context) {
    call *self = context;
    if (!self->stopped && self->monitor)
        self->stopped =
            self->monitor->progress(self->monitor->context, self->done, self->total) != 0;
    return self->stopped;
}

static fmrsv_status prepare_store(const fmrsv_run *run, fmrsv_error *error) {
    return run->store ? fmrsv_chain_store_prepare(run->store, error) : FMRSV_OK;
}

static fmrsv_status fit(const call *self, const fmrsv_run *run, fmrsv_fits *fits,
                        fmrsv_result *result, fmrsv_notes *warnings, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_fits_open(fits, run, self->model, error));
    FMRSV_TRY(prepare_store(run, error));
    FMRSV_TRY(fmrsv_fits_compute(fits, error));
    return fmrsv_fits_results(fits, &fits->fits[0], &result->dataset, warnings, error);
}

static fmrsv_status run_fit(const call *self, const fmrsv_run *run, fmrsv_result *result,
                            fmrsv_error *error) {
    fmrsv_fits fits;
    fmrsv_notes warnings = {0};
    const fmrsv_status status = fit(self, run, &fits, result, &warnings, error);
    fmrsv_notes_add_all(&result->warnings, &warnings);
    fmrsv_notes_free(&warnings);
    fmrsv_fits_free(&fits);
    return status;
}

static fmrsv_status conduct(const call *self, const fmrsv_run *run, fmrsv_study *study,
                            fmrsv_result *result, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_study_open(study, run, &self->request, error));
    FMRSV_TRY(prepare_store(run, error));
    FMRSV_TRY(fmrsv_study_compute(study, error));
    return fmrsv_study_reduce(study, &result->dataset, error);
}

static fmrsv_status run_study(const call *self, const fmrsv_run *run, fmrsv_result *result,
                              fmrsv_error *error) {
    fmrsv_study study;
    const fmrsv_status status = conduct(self, run, &study, result, error);
    fmrsv_notes_add_all(&result->warnings, &study.warnings);
    fmrsv_study_free(&study);
    return status;
}

static fmrsv_status compute(call *self, fmrsv_chain_store *store, fmrsv_result *result,
                            fmrsv_error *error) {
    const fmrsv_settings *settings = self->settings;
    FMRSV_TRY(fmrsv_allocated(result, error));
    fmrsv_notes_add_all(&result->warnings, &self->data->provenance.warnings);
    if (settings->folder)
        FMRSV_TRY(fmrsv_chain_store_init(store, settings->folder, &result->warnings, error));
    fmrsv_transport transport = {.type = &fmrsv_thread_transport,
                                 .ranks = 1,
                                 .threads =
                                     fmrsv_threads_to_use(settings->threads, &result->warnings)};
    const fmrsv_interrupt interrupt = {stop_requested, self};
    const fmrsv_run run = {.job = &settings->job,
                           .panel = &self->data->panel,
                           .provenance = &self->data->provenance,
                           .store = settings->folder ? store : NULL,
                           .transport = &transport,
                           .interrupt = &interrupt,
                           .progress = note_progress,
                           .progress_context = self};
    FMRSV_TRY((self->model ? run_fit : run_study)(self, &run, result, error));
    stop_requested(self); /* reports the end; it is too late to stop */
    return FMRSV_OK;
}

static fmrsv_status make_result(call self, fmrsv_result **result, fmrsv_error *error) {
    if (self.monitor)
        FMRSV_REQUIRE(self.monitor->progress);
    fmrsv_result *made = calloc(1, sizeof *made);
    fmrsv_chain_store store = {0};
    fmrsv_error cause = {0};
    const fmrsv_status status = compute(&self, &store, made, &cause);
    fmrsv_chain_store_free(&store);
    return fmrsv_result_hand_over(made, status, &cause, result, error);
}

fmrsv_status fmrsv_result_from_fit(fmrsv_result **result, const fmrsv_data *data,
                                   const fmrsv_settings *settings, const char *model,
                                   const fmrsv_monitor *monitor, fmrsv_error *error) {
    FMRSV_REQUIRE(result);
    *result = NULL;
    FMRSV_REQUIRE(data);
    FMRSV_REQUIRE(settings);
    FMRSV_REQUIRE(model);
    const call self = {data, settings, fmrsv_model_find(model), .monitor = monitor};
    if (!self.model)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "expected the model fmrsv, fmrsv-nl or fmsv, not '%s'; "
                          "fmrsv_result_from_forecast takes every forecaster",
                          model);
    return make_result(self, result, error);
}

fmrsv_status fmrsv_result_from_backtest(fmrsv_result **result, const fmrsv_data *data,
                                        const fmrsv_settings *settings,
                                        const fmrsv_monitor *monitor, fmrsv_error *error) {
    FMRSV_REQUIRE(result);
    *result = NULL;
    FMRSV_REQUIRE(data);
    FMRSV_REQUIRE(settings);
    return make_result(
        (call){data, settings, .request = {.kind = FMRSV_BACKTEST}, .monitor = monitor}, result,
        error);
}

fmrsv_status fmrsv_result_from_forecast(fmrsv_result **result, const fmrsv_data *data,
                                        const fmrsv_settings *settings, const char *date,
                                        const double *holdings, size_t assets,
                                        const fmrsv_monitor *monitor, fmrsv_error *error) {
    FMRSV_REQUIRE(result);
    *result = NULL;
    FMRSV_REQUIRE(data);
    FMRSV_REQUIRE(settings);
    if (assets)
        FMRSV_REQUIRE(holdings);
    if (holdings && assets != data->panel.assets)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "the data has %zu assets, but the holdings %zu",
                          data->panel.assets, assets);
    fmrsv_study_request request = {.kind = FMRSV_FORECAST,
                                   .date.given = date != NULL,
                                   .holdings = holdings,
                                   .holdings_name = "holdings"};
    if (date && !fmrsv_date_parse_iso(date, &request.date.date))
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "expected a date as YYYY-MM-DD, not '%s'", date);
    return make_result((call){data, settings, .request = request, .monitor = monitor}, result,
                       error);
}
