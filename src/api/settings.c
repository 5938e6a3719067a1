/* The library's settings: a job, and how to run it. */
#include <stdlib.h>
#include <string.h>

#include "api/handles.h"
#include "job/advice.h"
#include "run/transport/transport.h"

static fmrsv_status load(fmrsv_settings *self, const char *job_path, fmrsv_names given,
                         fmrsv_error *error) {
    FMRSV_TRY(fmrsv_allocated(self, error));
    self->path = strdup(job_path ? job_path : "job");
    FMRSV_TRY(fmrsv_allocated(self->path, error));
    if (job_path)
        return fmrsv_job_read(&self->job, job_path, given, error);
    return fmrsv_job_parse(&self->job, "", self->path, given, error);
}

static fmrsv_status hand_over(fmrsv_settings *self, fmrsv_status status,
                              fmrsv_settings **settings) {
    if (status == FMRSV_OK)
        *settings = self;
    else
        fmrsv_settings_free(self);
    return status;
}

fmrsv_status fmrsv_settings_create_with(fmrsv_settings **settings, const char *job_path,
                                        const char *const *assignments, size_t count,
                                        fmrsv_error *error) {
    FMRSV_REQUIRE(settings);
    *settings = NULL;
    fmrsv_names given;
    FMRSV_TRY(fmrsv_names_borrow(&given, assignments, count, "assignments", error));
    fmrsv_settings *self = calloc(1, sizeof *self);
    return hand_over(self, load(self, job_path, given, FMRSV_ERROR_OR_SCRATCH(error)), settings);
}

fmrsv_status fmrsv_settings_create(fmrsv_settings **settings, const char *job_path,
                                   fmrsv_error *error) {
    FMRSV_REQUIRE(settings);
    return fmrsv_settings_create_with(settings, job_path, NULL, 0, error);
}

static fmrsv_status take_advice(fmrsv_settings *self, fmrsv_advice *advice, const char *command,
                                const fmrsv_panel *panel, fmrsv_names given, fmrsv_error *error) {
    static const char *const commands[] = {"forecast", "backtest", "fit"};
    static const fmrsv_aim aims[] = {FMRSV_TO_FORECAST, FMRSV_TO_BACKTEST, FMRSV_TO_FIT};
    size_t chosen = 0;
    FMRSV_TRY(fmrsv_parse_choice(&(fmrsv_key_value){.text = command}, commands,
                                 FMRSV_COUNT(commands), &chosen, error));
    FMRSV_TRY(load(self, NULL, given, error));
    FMRSV_TRY(fmrsv_advise(advice, aims[chosen], &self->job, panel, error));
    const char *returns = self->job.data.returns;
    return fmrsv_advice_make_job(advice, returns ? returns : "", given, &self->job, error);
}

fmrsv_status fmrsv_settings_from_advice(fmrsv_settings **settings, const fmrsv_data *data,
                                        const char *command, const char *const *assignments,
                                        size_t count, fmrsv_error *error) {
    FMRSV_REQUIRE(settings);
    *settings = NULL;
    FMRSV_REQUIRE(data);
    FMRSV_REQUIRE(command);
    fmrsv_names given;
    FMRSV_TRY(fmrsv_names_borrow(&given, assignments, count, "assignments", error));
    fmrsv_settings *self = calloc(1, sizeof *self);
    fmrsv_advice advice = {0};
    const fmrsv_status status =
        take_advice(self, &advice, command, &data->panel, given, FMRSV_ERROR_OR_SCRATCH(error));
    fmrsv_advice_free(&advice);
    return hand_over(self, status, settings);
}

const char *fmrsv_settings_text(const fmrsv_settings *settings) {
    return settings ? settings->job.resolved : NULL;
}

fmrsv_status fmrsv_settings_set(fmrsv_settings *settings, const char *key, const char *value,
                                fmrsv_error *error) {
    FMRSV_REQUIRE(settings);
    FMRSV_REQUIRE(key);
    FMRSV_REQUIRE(value);
    fmrsv_pool pool = {0};
    fmrsv_job changed = {0};
    const char *assignment = fmrsv_pool_printf(&pool, "%s=%s", key, value);
    fmrsv_status status = fmrsv_pool_check(&pool, error);
    if (status == FMRSV_OK)
        status = fmrsv_job_parse(&changed, settings->job.resolved, settings->path,
                                 (fmrsv_names){1, &assignment}, FMRSV_ERROR_OR_SCRATCH(error));
    fmrsv_job_free(status == FMRSV_OK ? &settings->job : &changed);
    if (status == FMRSV_OK)
        settings->job = changed;
    fmrsv_pool_free(&pool);
    return status;
}

fmrsv_status fmrsv_settings_set_threads(fmrsv_settings *settings, size_t threads,
                                        fmrsv_error *error) {
    FMRSV_REQUIRE(settings);
    if (threads > FMRSV_MAX_THREADS)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "expected at most %d threads, not %zu",
                          FMRSV_MAX_THREADS, threads);
    settings->threads = threads;
    return FMRSV_OK;
}

fmrsv_status fmrsv_settings_set_folder(fmrsv_settings *settings, const char *folder,
                                       fmrsv_error *error) {
    FMRSV_REQUIRE(settings);
    if (folder && !*folder)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "the folder's name is empty; pass NULL to save nothing");
    char *copy = folder ? strdup(folder) : NULL;
    if (folder)
        FMRSV_TRY(fmrsv_allocated(copy, error));
    free(settings->folder);
    settings->folder = copy;
    return FMRSV_OK;
}

void fmrsv_settings_free(fmrsv_settings *settings) {
    if (!settings)
        return;
    fmrsv_job_free(&settings->job);
    free(settings->path);
    free(settings->folder);
    free(settings);
}
