#include "input/calendar.h"

#include <math.h>
#include <string.h>

#include "base/numeric/dense.h"
#include "base/text/phrase.h"

enum { LONG_WEEKEND = 4, LONGEST_HOLIDAY = 14 }; /* days between rows */

static bool is_empty(const double *row, size_t count) {
    for (size_t j = 0; row && j < count; j++)
        if (!isnan(row[j]))
            return false;
    return true;
}

/* Empty rows go if they come first, or if they are prices of a day on which no index traded. */
static fmrsv_status remove_empty_rows(fmrsv_inputs *inputs, fmrsv_error *error) {
    fmrsv_series *returns = &inputs->files[FMRSV_RETURNS];
    const fmrsv_series *factors = &inputs->files[FMRSV_FACTORS];
    const size_t width = returns->count;
    size_t kept = 0;
    for (size_t row = 0; row < returns->days; row++) {
        const double *values = returns->values + row * width;
        const bool closed = returns->units.kind == FMRSV_KIND_PRICES &&
                            is_empty(fmrsv_series_on(factors, returns->dates[row]), factors->count);
        if (is_empty(values, width) && (!kept || closed))
            continue;
        returns->dates[kept] = returns->dates[row];
        memmove(returns->values + kept++ * width, values, width * sizeof *values);
    }
    if (!kept)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s has no values for %s: choose others with data.assets", returns->path,
                          fmrsv_phrase_names(returns->names, width).text);
    if (kept < returns->days)
        fmrsv_notes_add(&inputs->provenance->understood, "returns: %zu empty row%s dropped",
                        returns->days - kept, fmrsv_plural(returns->days - kept));
    returns->days = kept;
    return FMRSV_OK;
}

static fmrsv_status refuse_spans(const fmrsv_inputs *inputs, fmrsv_error *error) {
    const fmrsv_data_settings *job = inputs->settings;
    fmrsv_buffer spans = {0};
    for (const fmrsv_series *file = inputs->files; file < inputs->files + FMRSV_INPUTS; file++)
        if (file->days)
            fmrsv_buffer_printf(&spans, "%s%s covers %s to %s", spans.size ? "; " : "", file->path,
                                fmrsv_date_iso(file->dates[0]).text,
                                fmrsv_date_iso(file->dates[file->days - 1]).text);
    fmrsv_error_set(error, FMRSV_ERR_DATA, "the files have no days in common%s: %s",
                    job->from.given || job->to.given ? " between data.from and data.to" : "",
                    fmrsv_buffer_text(&spans));
    fmrsv_buffer_free(&spans);
    return FMRSV_ERR_DATA;
}

static void report_dropped(const fmrsv_inputs *inputs, const fmrsv_series *cause, size_t first,
                           size_t end, const char *side) {
    const fmrsv_date *dates = inputs->files[FMRSV_RETURNS].dates;
    if (cause)
        fmrsv_notes_add(&inputs->provenance->warnings,
                        "dropped %zu day%s of returns (%s to %s) because %s %s", end - first,
                        fmrsv_plural(end - first), fmrsv_date_iso(dates[first]).text,
                        fmrsv_date_iso(dates[end - 1]).text, cause->path, side);
}

/* Narrows rows [first, end) of the returns. The last rate lasts, so the rates set no end. */
static fmrsv_status narrow_to_overlap(const fmrsv_inputs *inputs, size_t *first, size_t *end,
                                      fmrsv_error *error) {
    const fmrsv_series *returns = inputs->files, *late = NULL, *early = NULL;
    const size_t wanted_first = *first, wanted_end = *end;
    for (const fmrsv_series *file = returns + 1; file < returns + FMRSV_INPUTS; file++) {
        if (!file->days)
            continue;
        const fmrsv_date opening = file->dates[0] + (fmrsv_date)fmrsv_leading_rows(file);
        const size_t start = fmrsv_series_seek(returns, opening);
        const size_t stop = fmrsv_series_seek(returns, file->dates[file->days - 1] + 1);
        if (start > *first) {
            *first = start;
            late = file;
        }
        if (stop < *end && file != &inputs->files[FMRSV_RATES]) {
            *end = stop;
            early = file;
        }
    }
    if (*first >= *end)
        return refuse_spans(inputs, error);
    report_dropped(inputs, late, wanted_first, *first, "starts later");
    report_dropped(inputs, early, *end, wanted_end, "ends earlier");
    return FMRSV_OK;
}

static size_t count_shared(const fmrsv_series *file, const fmrsv_date *dates, size_t days,
                           int shift) {
    size_t shared = 0;
    for (size_t t = 0; t < days; t++)
        shared += fmrsv_series_on(file, dates[t] + shift) != NULL;
    return shared;
}

static void report_unshared(const fmrsv_series *file, const fmrsv_date *dates, size_t days,
                            fmrsv_notes *warnings) {
    const size_t end = fmrsv_series_seek(file, dates[days - 1] + 1);
    size_t count = 0, first = 0;
    for (size_t row = fmrsv_series_seek(file, *dates); row < end; row++) {
        while (*dates < file->dates[row])
            dates++;
        if (*dates != file->dates[row] &&
            !is_empty(file->values + row * file->count, file->count) && !count++)
            first = row;
    }
    if (count)
        fmrsv_notes_add(warnings, "%s: dropped %zu day%s that the returns lack, from %s on",
                        file->path, count, fmrsv_plural(count),
                        fmrsv_date_iso(file->dates[first]).text);
}

static void report_overlap(const fmrsv_series *file, const fmrsv_date *dates, size_t days,
                           fmrsv_provenance *provenance) {
    const size_t shared = count_shared(file, dates, days, 0);
    const size_t inside =
        fmrsv_series_seek(file, dates[days - 1] + 1) - fmrsv_series_seek(file, dates[0]);
    fmrsv_notes_add(&provenance->understood,
                    "%s: %zu days, %s to %s: %zu used, %zu outside the span, %zu without returns",
                    file->role, file->days, fmrsv_date_iso(file->dates[0]).text,
                    fmrsv_date_iso(file->dates[file->days - 1]).text, shared, file->days - inside,
                    inside - shared);
    report_unshared(file, dates, days, &provenance->warnings);
    for (int shift = -1; shift <= 1; shift += 2)
        if (count_shared(file, dates, days, shift) > shared + 1 + days / 20)
            fmrsv_notes_add(
                &provenance->warnings,
                "%s looks shifted by a day: its dates fit the returns' better a day %s, "
                "as after a change of time zone",
                file->path, shift > 0 ? "earlier" : "later");
}

static void check_spacing(const fmrsv_series *returns, size_t first, size_t end,
                          fmrsv_notes *warnings) {
    const fmrsv_date *dates = returns->dates;
    size_t long_steps = 0, longest = first + 1;
    for (size_t row = first + 1; row < end; row++) {
        const fmrsv_date step = dates[row] - dates[row - 1];
        long_steps += step > LONG_WEEKEND;
        longest = step > dates[longest] - dates[longest - 1] ? row : longest;
    }
    if (long_steps > 3 && 2 * long_steps > end - first)
        return; /* weeks or months, which the rows in a year allow for */
    if (long_steps && dates[longest] - dates[longest - 1] > LONGEST_HOLIDAY)
        fmrsv_notes_add(warnings,
                        "%s has no rows between %s and %s, which are taken as consecutive days; "
                        "data.from or data.to can keep to one side",
                        returns->path, fmrsv_date_iso(dates[longest - 1]).text,
                        fmrsv_date_iso(dates[longest]).text);
}

fmrsv_status fmrsv_calendar_choose(fmrsv_inputs *inputs, size_t *first, size_t *days,
                                   fmrsv_error *error) {
    const fmrsv_series *returns = &inputs->files[FMRSV_RETURNS];
    const fmrsv_date_bound from = inputs->settings->from, to = inputs->settings->to;
    FMRSV_TRY(remove_empty_rows(inputs, error));
    *first = fmrsv_max_size(from.given ? fmrsv_series_seek(returns, from.date) : 0,
                            fmrsv_leading_rows(returns));
    size_t end = to.given ? fmrsv_series_seek(returns, to.date + 1) : returns->days;
    FMRSV_TRY(narrow_to_overlap(inputs, first, &end, error));
    *days = end - *first;
    for (const fmrsv_series *file = returns; file < returns + FMRSV_RATES; file++)
        if (file->days)
            report_overlap(file, returns->dates + *first, *days, inputs->provenance);
    check_spacing(returns, *first - fmrsv_leading_rows(returns), end,
                  &inputs->provenance->warnings);
    return FMRSV_OK;
}
