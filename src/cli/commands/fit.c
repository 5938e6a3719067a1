/* fmrsv fit */
#include "run/fit.h"
#include "base/text/phrase.h"
#include "cli/output.h"
#include "cli/publish.h"
#include "cli/session.h"
#include "cli/signals.h"

static fmrsv_status sample(fmrsv_session *session, fmrsv_fits *fits, fmrsv_error *error) {
    const fmrsv_panel *panel = &session->panel;
    fmrsv_remark(session->invocation, "Fit of %zu asset%s: %zu days, from %s to %s.", panel->assets,
                 fmrsv_plural(panel->assets), panel->days, fmrsv_date_iso(panel->dates[0]).text,
                 fmrsv_date_iso(panel->dates[panel->days - 1]).text);
    if (fits->reused || session->invocation->verbose)
        fmrsv_remark(session->invocation, "Reused %zu of %zu chain%s.", fits->reused, fits->chains,
                     fmrsv_plural(fits->chains));
    if (fits->resumed)
        fmrsv_remark(session->invocation, "Resumed %zu chain%s from a checkpoint.", fits->resumed,
                     fmrsv_plural(fits->resumed));
    if (fits->reused == fits->chains)
        return FMRSV_OK;
    fmrsv_session_announce(session, fits->chains - fits->reused, "chain", "draws");
    FMRSV_TRY(fmrsv_fits_compute(fits, error));
    const double seconds = fmrsv_progress_end(&session->progress);
    fmrsv_remark(session->invocation, "Sampled in %s.", fmrsv_duration(seconds).text);
    return FMRSV_OK;
}

/* The fits are printed side by side, so each is kept until all are written. */
typedef struct {
    fmrsv_dataset results[FMRSV_MODEL_COUNT];
    fmrsv_fit_set written;
} publication;

static fmrsv_status write_one(fmrsv_invocation *invocation, const fmrsv_fits *fits, size_t position,
                              publication *self, fmrsv_error *error) {
    const fmrsv_fit *fit = &fits->fits[position];
    fmrsv_dataset *results = &self->results[position];
    fmrsv_notes warnings = {0};
    fmrsv_status status = fmrsv_fits_results(fits, fit, results, &warnings, error);
    if (status == FMRSV_OK)
        status = fmrsv_publish_fit(invocation, fit->estimate.recipe.model, results, error);
    if (status == FMRSV_OK)
        fmrsv_fit_set_add(&self->written, results);
    fmrsv_warn_all(&warnings);
    fmrsv_notes_free(&warnings);
    return status;
}

static fmrsv_status write_all(fmrsv_invocation *invocation, const fmrsv_fits *fits,
                              publication *self, fmrsv_error *error) {
    for (size_t i = 0; i < fits->count; i++) {
        const fmrsv_fit *fit = &fits->fits[i];
        if (fit->failure.status != FMRSV_OK) {
            fmrsv_publish_failure(invocation, fit->estimate.recipe.model, &fit->failure);
            continue;
        }
        const fmrsv_status status = write_one(invocation, fits, i, self, error);
        if (status == FMRSV_ERR_NUMERIC)
            fmrsv_publish_failure(invocation, fit->estimate.recipe.model, error);
        else
            FMRSV_TRY(status);
    }
    invocation->incomplete = self->written.count < fits->count;
    return self->written.count ? fmrsv_print_fits(invocation, &self->written, error) : FMRSV_OK;
}

static fmrsv_status publish(fmrsv_invocation *invocation, const fmrsv_fits *fits,
                            fmrsv_error *error) {
    publication self = {0};
    const fmrsv_status status = write_all(invocation, fits, &self, error);
    for (size_t i = 0; i < fits->count; i++)
        fmrsv_dataset_free(&self.results[i]);
    if (status != FMRSV_OK || self.written.count == 0)
        return status;
    fmrsv_remark(invocation, "Wrote fit-<model>.h5 and .csv in %s", invocation->output);
    return fmrsv_publish_report(invocation, error);
}

/* Those that build on a posterior are skipped too: its own forecast is not theirs. */
static void name_skipped(const fmrsv_model_settings *models) {
    fmrsv_buffer names = {0};
    for (size_t m = 0; m < fmrsv_models_count(models); m++) {
        const char *name = fmrsv_models_at(models, m)->name;
        if (!fmrsv_model_find(name))
            fmrsv_buffer_printf(&names, "%s%s", names.size ? ", " : "", name);
    }
    if (names.size)
        fmrsv_warn(
            "fit skips %s: it estimates only fmrsv, fmrsv-nl and fmsv, and its forecasts are "
            "those models' own. fmrsv forecast gives every forecaster's",
            fmrsv_buffer_text(&names));
    fmrsv_buffer_free(&names);
}

static fmrsv_status run_fits(fmrsv_session *session, fmrsv_fits *fits, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_fits_open(fits, &session->run, NULL, error));
    FMRSV_TRY(fmrsv_session_prepare(session, error));
    FMRSV_TRY(sample(session, fits, error));
    fmrsv_signals_hurry();
    FMRSV_TRY(publish(session->invocation, fits, error));
    name_skipped(&session->run.job->model);
    return FMRSV_OK;
}

static fmrsv_status run_session(fmrsv_session *session, fmrsv_error *error) {
    fmrsv_fits fits = {0};
    const fmrsv_status status = run_fits(session, &fits, error);
    fmrsv_fits_free(&fits);
    return status;
}

static fmrsv_status run(fmrsv_invocation *invocation, fmrsv_error *error) {
    return fmrsv_session_run(invocation, FMRSV_ALL_RANKS, run_session, error);
}

const fmrsv_command fmrsv_fit_command = {
    .name = "fit",
    .summary = "Estimate each sampled model on all the data, and show its posterior",
    .description = "It prints the posterior and its diagnostics, and the next day's forecast and\n"
                   "weights. Its chains spread over the cores or ranks, with the same results.",
    .example = "fmrsv fit study.ini",
    .takes = FMRSV_TAKES_JOB,
    .prints_results = true,
    .aim = FMRSV_TO_FIT,
    .run = run,
};
