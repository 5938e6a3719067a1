#include "report/report.h"

#include "base/files/file.h"
#include "report/sections/sections.h"
#include "report/sources.h"

typedef struct {
    fmrsv_page page;
    fmrsv_sources sources;
    bool several_jobs;
} report;

static const char *job_name(const report *self, size_t file) {
    return fmrsv_get_text(&self->sources.items[file].data, FMRSV_TEXT(job_name));
}

/* The names that our own commands and examples give to files say nothing of a study. */
static bool is_telling(const char *name) {
    static const char *const usual[] = {"job", "returns", "prices", "data", ""};
    for (size_t i = 0; i < FMRSV_COUNT(usual); i++)
        if (strcmp(name, usual[i]) == 0)
            return false;
    return true;
}

static const char *title_of_assets(report *self) {
    const fmrsv_source *first = self->sources.items;
    const size_t assets = fmrsv_axis_length(
        &first->data, fmrsv_source_is(first, "fit") ? FMRSV_AXIS(paths_asset) : FMRSV_AXIS(asset));
    const bool simulated = fmrsv_get_number(&first->data, FMRSV_NUMBER(simulated)) == 1;
    return fmrsv_page_format(
        &self->page, "Covariance forecasts for %s",
        fmrsv_page_count(&self->page, assets, simulated ? "simulated asset" : "asset"));
}

/* The job's name, or each different one. */
static const char *title_of(report *self) {
    const char *title = job_name(self, 0);
    for (size_t i = 1; i < self->sources.count; i++) {
        size_t first = 0;
        while (strcmp(job_name(self, first), job_name(self, i)) != 0)
            first++;
        if (first == i)
            title = fmrsv_page_format(&self->page, "%s, %s", title, job_name(self, i));
        self->several_jobs = self->several_jobs || first == i;
    }
    return is_telling(title) ? title : title_of_assets(self);
}

/* `number` counts the sections of this kind; those after the first carry it in their names. */
static void begin_section(report *self, const char *kind, const char *title, size_t number,
                          size_t file) {
    fmrsv_page *page = &self->page;
    const char *suffix = number > 1 ? fmrsv_page_format(page, "%zu", number) : "";
    const char *heading = fmrsv_page_format(page, "%s%s%s%s%s", title, *suffix ? " " : "", suffix,
                                            self->several_jobs ? ": " : "",
                                            self->several_jobs ? job_name(self, file) : "");
    fmrsv_page_section(page, fmrsv_page_format(page, "%s%s", kind, suffix), heading);
    if (self->several_jobs || number > 1)
        fmrsv_page_lead(page, "scope", heading);
}

static void write_backtest(fmrsv_page *page, const fmrsv_dataset *data) {
    fmrsv_report_answer(page, data);
    fmrsv_page_heading(page, "Performance");
    fmrsv_report_wealth(page, data);
    fmrsv_report_performance(page, data);
    fmrsv_page_heading(page, "Risk");
    fmrsv_report_rolling_volatility(page, data);
    fmrsv_report_calibration(page, data);
    fmrsv_report_violations(page, data);
    fmrsv_report_value_at_risk(page, data);
    fmrsv_page_heading(page, "Positions");
    fmrsv_report_positions(page, data);
    fmrsv_page_heading(page, "Comparison");
    fmrsv_report_winners(page, data);
    fmrsv_report_variances(page, data);
    fmrsv_report_totals(page, data);
    fmrsv_report_loss_curves(page, data);
    fmrsv_report_losses(page, data);
    fmrsv_report_windows(page, data);
    fmrsv_report_provenance(page, &data, 1);
}

static void write_fits(fmrsv_page *page, const fmrsv_fit_set *study) {
    fmrsv_report_fit_answer(page, study);
    fmrsv_report_forecast(page, study);
    fmrsv_report_posterior(page, study);
    fmrsv_report_returns(page, study);
    fmrsv_report_bias(page, study);
    fmrsv_report_volatilities(page, study);
    fmrsv_report_correlations(page, study);
    fmrsv_report_traces(page, study);
    fmrsv_report_provenance(page, study->fits, study->count);
}

static bool same_values(const fmrsv_dataset *a, const fmrsv_dataset *b, fmrsv_array_handle array) {
    const fmrsv_array *first = fmrsv_get_array(a, array), *second = fmrsv_get_array(b, array);
    if (!first || !second)
        return first == second;
    return first->size == second->size &&
           memcmp((const void *)first->values, (const void *)second->values,
                  first->size * sizeof(double)) == 0;
}

static bool belongs(const fmrsv_fit_set *study, const fmrsv_dataset *fit) {
    for (size_t m = 0; m < study->count; m++)
        if (strcmp(fmrsv_fit_model(study->fits[m]), fmrsv_fit_model(fit)) == 0)
            return false;
    return study->count == 0 ||
           (study->count < FMRSV_MODEL_COUNT &&
            fmrsv_axis_length(study->fits[0], FMRSV_AXIS(paths_factor)) ==
                fmrsv_axis_length(fit, FMRSV_AXIS(paths_factor)) &&
            same_values(study->fits[0], fit, FMRSV_ARRAY(observed_data_returns)) &&
            same_values(study->fits[0], fit, FMRSV_ARRAY(observed_data_indices)));
}

/* A section for each set of fits that can stand side by side. */
static void write_fit_sections(report *self) {
    const fmrsv_sources *files = &self->sources;
    bool *reported = FMRSV_NEW(&self->page.pool, bool, files->count);
    for (size_t first = 0, sections = 0; reported && first < files->count; first++) {
        fmrsv_fit_set study = {0};
        if (reported[first] || !fmrsv_source_is(&files->items[first], "fit"))
            continue;
        for (size_t i = first; i < files->count; i++)
            if (!reported[i] && fmrsv_source_is(&files->items[i], "fit") &&
                belongs(&study, &files->items[i].data)) {
                reported[i] = true;
                fmrsv_fit_set_add(&study, &files->items[i].data);
            }
        begin_section(self, "fit", "Fit", ++sections, first);
        write_fits(&self->page, &study);
    }
}

/* A section for each file of one kind. */
static void write_each(report *self, const char *kind, const char *title,
                       fmrsv_backtest_part *write) {
    for (size_t i = 0, sections = 0; i < self->sources.count; i++)
        if (fmrsv_source_is(&self->sources.items[i], kind)) {
            begin_section(self, kind, title, ++sections, i);
            write(&self->page, &self->sources.items[i].data);
        }
}

static void warn_of_other_data(report *self, fmrsv_notes *warnings) {
    fmrsv_buffer text = {0};
    fmrsv_sources_compare(&self->sources, &text);
    const char *warning = fmrsv_page_keep(&self->page, &text);
    if (*warning) {
        fmrsv_notes_add(warnings, "%s", warning);
        fmrsv_page_lead(&self->page, "warning", fmrsv_page_format(&self->page, "%s.", warning));
    }
}

static fmrsv_status write_page(report *self, fmrsv_notes *warnings, fmrsv_error *error) {
    if (!self->sources.count)
        return fmrsv_fail(error, FMRSV_ERR_IO, "%s has no result file to report on",
                          self->page.folder);
    FMRSV_TRY(fmrsv_folder_create(self->page.folder, error));
    const char *title = title_of(self);
    warn_of_other_data(self, warnings);
    write_each(self, "forecast", "Forecast", fmrsv_report_next_day);
    write_each(self, "backtest", "Backtest", write_backtest);
    write_fit_sections(self);
    return fmrsv_page_write(&self->page, title, error);
}

fmrsv_status fmrsv_report_write(fmrsv_names files, const char *folder, bool whole_folder,
                                fmrsv_notes *warnings, fmrsv_error *error) {
    report self = {.page = {.folder = folder}};
    fmrsv_status status =
        fmrsv_sources_read(&self.sources, files, whole_folder ? folder : NULL, warnings, error);
    if (status == FMRSV_OK)
        status = write_page(&self, warnings, error);
    fmrsv_sources_free(&self.sources);
    fmrsv_page_free(&self.page);
    return status;
}
