/* Missing returns, and series that start late or end early. */
#include <math.h>

#include "input/checks/review.h"

/* A longer gap at either end is a series that did not exist then. */
enum { LONGEST_END_GAP = 20, LONGEST_ASSET_LIST = 12 };

typedef struct {
    size_t first, end; /* the days from the first value to the last; equal if there is none */
} extent;

static extent extent_of(const fmrsv_strand *series, size_t days) {
    extent found = {0, days};
    while (found.first < days && isnan(fmrsv_strand_at(series, found.first)))
        found.first++;
    while (found.end > found.first && isnan(fmrsv_strand_at(series, found.end - 1)))
        found.end--;
    return found;
}

static bool is_short(extent found, size_t days) {
    return found.first == found.end || found.first > LONGEST_END_GAP ||
           days - found.end > LONGEST_END_GAP;
}

static void describe_extent(const fmrsv_panel *panel, const char *name, extent found,
                            fmrsv_buffer *text) {
    fmrsv_buffer_printf(text, "%s%s", text->size ? "; " : "", name);
    if (found.first == found.end)
        fmrsv_buffer_printf(text, " has no values");
    else if (found.first > 0)
        fmrsv_buffer_printf(text, " starts on %s", fmrsv_date_iso(panel->dates[found.first]).text);
    if (found.first < found.end && found.end < panel->days)
        fmrsv_buffer_printf(text, "%s ends on %s", found.first ? " and" : "",
                            fmrsv_date_iso(panel->dates[found.end - 1]).text);
}

static void suggest_span(const fmrsv_panel *panel, extent common, fmrsv_buffer *text) {
    if (common.first > 0)
        fmrsv_buffer_printf(text, "data.from = %s%s",
                            fmrsv_date_iso(panel->dates[common.first]).text,
                            common.end < panel->days ? " and " : "");
    if (common.end < panel->days)
        fmrsv_buffer_printf(text, "data.to = %s",
                            fmrsv_date_iso(panel->dates[common.end - 1]).text);
}

/* Lists the series that stay where that is short, and otherwise those that go. */
static void suggest_selection(const fmrsv_review *self, size_t first, size_t count, size_t dropped,
                              fmrsv_buffer *text) {
    const fmrsv_series *file = fmrsv_review_returns(self, first).file;
    const fmrsv_data_settings *job = self->inputs->settings;
    const bool has_list = (first ? &job->factors_reading : &job->returns_reading)->selection.count;
    const bool list_kept = !has_list && count - dropped <= LONGEST_ASSET_LIST;
    fmrsv_buffer_printf(text, has_list ? "add to data.%s:" : "set data.%s =", file->selection_key);
    const char *separator = " ";
    for (size_t k = first; k < first + count; k++) {
        const fmrsv_strand series = fmrsv_review_returns(self, k);
        if (is_short(extent_of(&series, self->panel->days), self->panel->days) != list_kept) {
            fmrsv_buffer_printf(text, "%s%s%s", separator, list_kept ? "" : "-", series.name);
            separator = ", ";
        }
    }
}

static fmrsv_status check_extents(const fmrsv_review *self, size_t first, size_t count,
                                  fmrsv_error *error) {
    const fmrsv_panel *panel = self->panel;
    fmrsv_buffer text = {0};
    extent common = {0, panel->days};
    size_t dropped = 0;
    for (size_t k = first; k < first + count; k++) {
        const fmrsv_strand series = fmrsv_review_returns(self, k);
        const extent found = extent_of(&series, panel->days);
        if (!is_short(found, panel->days))
            continue;
        if (dropped++ < 5)
            describe_extent(panel, series.name, found, &text);
        common.first = fmrsv_max_size(common.first, found.first);
        common.end = fmrsv_min_size(common.end, found.end);
    }
    if (!dropped)
        return FMRSV_OK;
    fmrsv_buffer_printf(
        &text, "%s, but the study runs from %s to %s: ", dropped > 5 ? "; and more" : "",
        fmrsv_date_iso(panel->dates[0]).text, fmrsv_date_iso(panel->dates[panel->days - 1]).text);
    if (common.first < common.end) {
        fmrsv_buffer_printf(&text, "set ");
        suggest_span(panel, common, &text);
        fmrsv_buffer_printf(&text, "%s", dropped < count ? ", or " : "");
    }
    const fmrsv_series *file = fmrsv_review_returns(self, first).file;
    if (dropped < count && dropped > LONGEST_ASSET_LIST && count - dropped > LONGEST_ASSET_LIST)
        fmrsv_buffer_printf(&text, "leave out the %zu short series with data.%s", dropped,
                            file->selection_key);
    else if (dropped < count)
        suggest_selection(self, first, count, dropped, &text);
    else if (common.first >= common.end)
        fmrsv_buffer_printf(&text, "choose series that overlap with data.%s", file->selection_key);
    fmrsv_error_set(error, FMRSV_ERR_DATA, "%s: %s", file->path, fmrsv_buffer_text(&text));
    fmrsv_buffer_free(&text);
    return FMRSV_ERR_DATA;
}

static void report_gaps(fmrsv_review *self, const fmrsv_strand *series) {
    const fmrsv_panel *panel = self->panel;
    const extent found = extent_of(series, panel->days);
    const extent expected = is_short(found, panel->days) ? found : (extent){0, panel->days};
    size_t count = 0;
    for (size_t t = 0; t < panel->days; t++)
        count += self->marked[t] =
            isnan(fmrsv_strand_at(series, t)) && t >= expected.first && t < expected.end;
    if (found.first == found.end)
        fmrsv_notes_add(fmrsv_review_warnings(self), "%s: %s has no values, and is never held",
                        series->file->path, series->name);
    if (!count)
        return;
    fmrsv_buffer span = {0};
    if (!is_short(found, panel->days))
        suggest_span(panel, found, &span);
    fmrsv_notes_add(
        fmrsv_review_warnings(self), "%s: %s is missing on %s, and unobserved in the model%s%s",
        series->file->path, series->name, fmrsv_review_marked(self).text,
        span.size ? "; to start and end with its values, set " : "", fmrsv_buffer_text(&span));
    fmrsv_buffer_free(&span);
}

static fmrsv_status note_short_assets(const fmrsv_review *self, fmrsv_error *error) {
    const fmrsv_panel *panel = self->panel;
    fmrsv_provenance *provenance = self->inputs->provenance;
    size_t late = 0, early = 0, empty = 0;
    if (check_extents(self, 0, panel->assets, &provenance->short_assets) == FMRSV_OK)
        return FMRSV_OK;
    for (size_t i = 0; i < panel->assets; i++) {
        const fmrsv_strand series = fmrsv_review_returns(self, i);
        const extent found = extent_of(&series, panel->days);
        empty += found.first == found.end;
        late += found.first < found.end && found.first > LONGEST_END_GAP;
        early += found.first < found.end && panel->days - found.end > LONGEST_END_GAP;
    }
    if (empty == panel->assets)
        return fmrsv_fail(error, FMRSV_ERR_DATA, "%s", provenance->short_assets.message);
    fmrsv_notes_add(&provenance->understood,
                    "returns: of the assets, %zu start late and %zu end early; each is held only "
                    "while it is in the universe",
                    late, early);
    return FMRSV_OK;
}

fmrsv_status fmrsv_review_gaps(fmrsv_review *self, fmrsv_error *error) {
    const fmrsv_panel *panel = self->panel;
    FMRSV_TRY(note_short_assets(self, error));
    FMRSV_TRY(check_extents(self, panel->assets, panel->factors, error));
    for (size_t k = 0; k < panel->assets + panel->factors; k++) {
        const fmrsv_strand series = fmrsv_review_returns(self, k);
        report_gaps(self, &series);
        if (k + 1 == panel->assets)
            fmrsv_review_next_kind(self);
    }
    fmrsv_review_next_kind(self);
    return FMRSV_OK;
}
