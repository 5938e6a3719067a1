#include "input/load.h"

#include <math.h>
#include <string.h>

#include "base/text/phrase.h"
#include "input/auxiliary/members.h"
#include "input/calendar.h"
#include "input/checks/review.h"
#include "input/closed_days.h"
#include "input/frequency.h"
#include "input/rates.h"
#include "input/units.h"

typedef struct {
    fmrsv_panel *panel;
    fmrsv_inputs inputs;
    size_t first;       /* the row of the returns that is the panel's first day */
    bool finer_factors; /* they have more rows than the returns, as days between months */
} loader;

static double value_on(const fmrsv_series *file, size_t j, fmrsv_date date) {
    const double *row = fmrsv_series_on(file, date);
    return row ? row[j] : NAN;
}

/* The price from which the return of day t starts; NaN where that would span two of the study's
 * days. If the assets have prices too, all returns span the same days. Otherwise the file's own
 * last price counts, because the returns' file may have lost a day. */
static double price_before(const loader *self, const fmrsv_series *file, size_t j, size_t t) {
    const fmrsv_series *returns = &self->inputs.files[FMRSV_RETURNS];
    const size_t day = self->first + t;
    const fmrsv_date previous = day ? returns->dates[day - 1] : INT32_MIN;
    if (returns->units.kind == FMRSV_KIND_PRICES || self->finer_factors)
        return value_on(file, j, previous);
    for (size_t row = fmrsv_series_seek(file, returns->dates[day]);
         row-- > 0 && file->dates[row] >= previous;)
        if (!isnan(file->values[row * file->count + j]))
            return file->values[row * file->count + j];
    return NAN;
}

/* A shortcut past that search, for the assets' own prices; or NULL. */
static const double *prices_before(const loader *self, const fmrsv_series *file, size_t t) {
    const size_t day = self->first + t;
    return file == &self->inputs.files[FMRSV_RETURNS] && day
               ? file->values + (day - 1) * file->count
               : NULL;
}

static double return_on(const loader *self, const fmrsv_series *file, size_t j, size_t t,
                        double value, const double *eve) {
    if (file->units.kind != FMRSV_KIND_PRICES)
        return fmrsv_units_convert(file->units, value);
    const double before = eve ? eve[j] : price_before(self, file, j, t);
    return value > 0 && before > 0 ? 100 * log(value / before) : NAN;
}

static void fill_returns(const loader *self, const fmrsv_series *file, const char **names,
                         double *returns) {
    fmrsv_panel *panel = self->panel;
    const bool prices = file->units.kind == FMRSV_KIND_PRICES;
    size_t impossible = 0;
    for (size_t j = 0; j < file->count; j++)
        names[j] = fmrsv_pool_printf(&panel->pool, "%s", file->names[j]);
    for (size_t t = 0; t < panel->days; t++) {
        const double *row = fmrsv_series_on(file, panel->dates[t]),
                     *eve = prices_before(self, file, t);
        for (size_t j = 0; j < file->count; j++) {
            const double value = row ? row[j] : NAN;
            const double result = return_on(self, file, j, t, value, eve);
            returns[t * file->count + j] = isfinite(result) ? result : NAN;
            if ((prices ? value <= 0 : !isnan(value) && !isfinite(result)) && !impossible++)
                fmrsv_notes_add(&self->inputs.provenance->warnings,
                                "%s: %g is not a possible %s, for %s on %s; such values count as "
                                "missing",
                                file->path, value, prices ? "price" : "return", file->names[j],
                                fmrsv_date_iso(panel->dates[t]).text);
        }
    }
}

static fmrsv_status fill_matrices(const loader *self, fmrsv_error *error) {
    const fmrsv_series *file = &self->inputs.files[FMRSV_RCOV];
    fmrsv_panel *panel = self->panel;
    for (size_t t = 0; t < panel->days; t++) {
        const double *matrix = fmrsv_series_on(file, panel->dates[t]);
        for (size_t k = 0; k < file->count; k++)
            panel->rcov[t * file->count + k] = matrix ? matrix[k] : NAN;
    }
    return fmrsv_units_scale_matrices(panel, file->units.scale, self->inputs.provenance, error);
}

static fmrsv_status align(loader *self, fmrsv_error *error) {
    fmrsv_panel *panel = self->panel;
    const fmrsv_series *returns = &self->inputs.files[FMRSV_RETURNS];
    const fmrsv_series *factors = &self->inputs.files[FMRSV_FACTORS];
    size_t days = 0;
    FMRSV_TRY(fmrsv_closed_days_remove(&self->inputs, error));
    const fmrsv_frequency frequency = fmrsv_frequency_of(factors, FMRSV_NOWHERE);
    self->finer_factors = frequency && frequency < fmrsv_frequency_of(returns, FMRSV_NOWHERE);
    FMRSV_TRY(fmrsv_calendar_choose(&self->inputs, &self->first, &days, error));
    FMRSV_TRY(fmrsv_panel_init(panel, days, returns->count, factors->count,
                               self->inputs.files[FMRSV_RCOV].days > 0, error));
    memcpy(panel->dates, returns->dates + self->first, days * sizeof *panel->dates);
    panel->continues = self->first + days < returns->days;
    panel->next_date = panel->continues ? returns->dates[self->first + days] : 0;
    fill_returns(self, returns, panel->asset_names, panel->returns);
    fill_returns(self, factors, panel->factor_names, panel->indices);
    FMRSV_TRY(fmrsv_pool_check(&panel->pool, error));
    if (panel->rcov)
        FMRSV_TRY(fill_matrices(self, error));
    FMRSV_TRY(fmrsv_rates_fill(panel, &self->inputs, error));
    const fmrsv_data_settings *settings = self->inputs.settings;
    fmrsv_format format = settings->format;
    format.pick = (fmrsv_pick){settings->members_dataset, .key = "data.members_dataset"};
    if (settings->members)
        FMRSV_TRY(
            fmrsv_members_read(settings->members, &format, panel, self->inputs.provenance, error));
    return fmrsv_review_panel(panel, &self->inputs, error);
}

fmrsv_status fmrsv_panel_load(fmrsv_panel *self, const fmrsv_data_settings *settings,
                              fmrsv_provenance *provenance, fmrsv_error *error) {
    *self = (fmrsv_panel){0};
    *provenance = (fmrsv_provenance){0};
    loader work = {.panel = self};
    fmrsv_status status = fmrsv_inputs_read(&work.inputs, settings, provenance, error);
    if (status == FMRSV_OK)
        status = align(&work, error);
    fmrsv_inputs_free(&work.inputs);
    fmrsv_notes_add_all(&provenance->understood, &provenance->assumed);
    return status == FMRSV_OK ? fmrsv_buffer_check(&provenance->warnings.text, error) : status;
}
