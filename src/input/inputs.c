#include "input/inputs.h"

#include "base/text/phrase.h"
#include "input/arrays/matrices.h"
#include "input/frequency.h"
#include "input/tables/sheet.h"
#include "input/text/number.h"
#include "input/undated.h"
#include "input/units.h"
#include "panel/panel.h"

static void record_digest(fmrsv_provenance *provenance, const char *role, fmrsv_digest digest) {
    provenance->inputs[provenance->input_count++] = (fmrsv_input_digest){role, digest};
}

static fmrsv_status check_count(const fmrsv_series *file, size_t most, fmrsv_error *error) {
    if (file->count > most)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s has %zu series (%s), and the limit is %zu: choose with data.%s",
                          file->path, file->count,
                          fmrsv_phrase_names(file->names, file->count).text, most,
                          file->selection_key);
    return FMRSV_OK;
}

static fmrsv_status read_input(fmrsv_inputs *self, fmrsv_input input, const fmrsv_source *source,
                               fmrsv_error *error) {
    static const size_t limits[] = {[FMRSV_RETURNS] = FMRSV_MAX_ASSETS,
                                    [FMRSV_FACTORS] = FMRSV_MAX_FACTORS,
                                    [FMRSV_RCOV] = SIZE_MAX,
                                    [FMRSV_RATES] = 1};
    fmrsv_series *file = &self->files[input];
    const fmrsv_series *returns = &self->files[FMRSV_RETURNS];
    if (input == FMRSV_RCOV) {
        const fmrsv_matrix_request request = {returns->count, returns->names, returns,
                                              self->settings->rcov_format};
        FMRSV_TRY(fmrsv_matrices_read(file, source, &request, self->provenance, error));
    } else {
        FMRSV_TRY(fmrsv_series_read(file, source, self->provenance, error));
    }
    record_digest(self->provenance, source->role, file->digest);
    return check_count(file, limits[input], error);
}

static fmrsv_status read_files(fmrsv_inputs *self, const fmrsv_sheet *dates, fmrsv_error *error) {
    const fmrsv_data_settings *job = self->settings;
    static const char *const dataset_keys[] = {"data.returns_dataset", "data.factors_dataset",
                                               "data.rcov_dataset", "data.riskfree_dataset"};
    fmrsv_decimal_mark point = FMRSV_MARK_POINT;
    const bool fixed_rate =
        !job->riskfree || fmrsv_number_parse(job->riskfree, &point, &self->rate);
    fmrsv_source sources[FMRSV_INPUTS] = {
        {"returns", job->returns, .selection_key = "assets", .prefix = "A",
         .reading = job->returns_reading},
        {"factors", job->factors, .selection_key = "factors_columns", .prefix = "F",
         .reading = job->factors_reading},
        {"rcov", job->rcov, .reading = job->rcov_reading},
        {"riskfree", fixed_rate ? NULL : job->riskfree, .selection_key = "riskfree_column",
         .contents = FMRSV_HOLDS_RATES, .reading = job->riskfree_reading}};
    for (unsigned input = 0; input < FMRSV_INPUTS; input++) {
        fmrsv_source *source = &sources[input];
        source->format = &job->format;
        source->dataset_key = dataset_keys[input];
        source->dates = dates->dates;
        source->date_count = dates->rows;
        if (source->path)
            FMRSV_TRY(read_input(self, (fmrsv_input)input, source, error));
        else if (input == FMRSV_RETURNS)
            return fmrsv_fail(error, FMRSV_ERR_USAGE, "the job needs a file for data.returns");
    }
    return FMRSV_OK;
}

static fmrsv_status read_dates(fmrsv_inputs *self, fmrsv_sheet *dates, fmrsv_error *error) {
    const char *path = self->settings->dates;
    fmrsv_format format = self->settings->format;
    format.pick = (fmrsv_pick){self->settings->dates_dataset, "data.dates_dataset",
                               .wants = FMRSV_WANTS_DATES};
    FMRSV_TRY(fmrsv_sheet_read(dates, path, &format, NULL, &self->provenance->warnings, error));
    if (!dates->dates)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s holds no dates: data.dates needs one on each line, like 2001-02-01",
                          path);
    fmrsv_notes_add(&self->provenance->understood,
                    "dates: %s: %s; for the files of %zu rows that have none", path,
                    dates->description, dates->rows);
    record_digest(self->provenance, "dates", dates->digest);
    return FMRSV_OK;
}

static fmrsv_status settle_units(fmrsv_inputs *self, fmrsv_series *file, fmrsv_error *error) {
    const fmrsv_date_bound from = self->settings->from, to = self->settings->to;
    size_t first = 0, end = file->days;
    if (file->dates) {
        first = from.given ? fmrsv_series_seek(file, from.date) : 0;
        end = to.given ? fmrsv_series_seek(file, to.date + 1) : end;
        for (size_t input = 0; input < FMRSV_INPUTS; input++)
            if (self->files[input].dates) {
                const size_t row = fmrsv_series_seek(file, self->files[input].dates[0]);
                first = row > first ? row : first;
            }
    }
    return fmrsv_units_settle(file, first, end ? end : file->days, self->provenance, error);
}

static fmrsv_status read_all(fmrsv_inputs *self, fmrsv_sheet *dates, fmrsv_error *error) {
    if (self->settings->dates)
        FMRSV_TRY(read_dates(self, dates, error));
    FMRSV_TRY(read_files(self, dates, error));
    FMRSV_TRY(settle_units(self, &self->files[FMRSV_RETURNS], error));
    self->provenance->returns_units = self->files[FMRSV_RETURNS].units;
    if (self->settings->factors)
        FMRSV_TRY(settle_units(self, &self->files[FMRSV_FACTORS], error));
    FMRSV_TRY(fmrsv_match_undated(self, dates->rows, error));
    return fmrsv_frequencies_match(self, error);
}

fmrsv_status fmrsv_inputs_read(fmrsv_inputs *self, const fmrsv_data_settings *settings,
                               fmrsv_provenance *provenance, fmrsv_error *error) {
    *self = (fmrsv_inputs){.settings = settings, .provenance = provenance};
    fmrsv_sheet dates = {0};
    const fmrsv_status status = read_all(self, &dates, error);
    fmrsv_sheet_free(&dates);
    return status;
}

void fmrsv_inputs_free(fmrsv_inputs *self) {
    for (size_t input = 0; input < FMRSV_INPUTS; input++)
        fmrsv_series_free(&self->files[input]);
}
