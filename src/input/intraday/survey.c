#include "input/intraday/survey.h"

#include <math.h>
#include <sys/stat.h>

#include <gsl/gsl_sort_uint.h>

#include "base/text/phrase.h"

enum { MAX_SERIES = 100000, LONGEST_BAR = 4 * FMRSV_HOUR };

/* It does not depend on the order of the rows, save for `rises` and `falls`. */
typedef struct {
    size_t prices, on_the_minute;
    size_t rises, falls;         /* from one stamp to the next */
    size_t at[FMRSV_DAY];        /* prices at each second of the day */
    unsigned seconds[FMRSV_DAY]; /* those that have any */
    size_t distinct;
    size_t gaps[LONGEST_BAR + 1]; /* prices so long after the last second that has any */
} stamp_counts;

static size_t second_of_day(double time) {
    return (size_t)fmrsv_after_midnight(round(time));
}

static fmrsv_status count_stamps(fmrsv_intraday_file *file, fmrsv_quotes *quotes,
                                 stamp_counts *counts, fmrsv_dictionary *names,
                                 fmrsv_error *error) {
    file->earliest = INFINITY;
    file->latest = -INFINITY;
    for (double previous = NAN;;) {
        const fmrsv_quote *quote = NULL;
        FMRSV_TRY(fmrsv_quotes_next(quotes, &quote, error));
        if (!quote)
            return fmrsv_dictionary_check(names, error);
        fmrsv_dictionary_add(names, quote->series);
        if (names->count > MAX_SERIES)
            return fmrsv_fail(error, FMRSV_ERR_DATA,
                              "%s has more than %d series: name the column of their symbols with "
                              "--symbol",
                              file->path, MAX_SERIES);
        if (isnan(quote->price))
            continue;
        const size_t second = second_of_day(quote->time);
        counts->prices++;
        if (counts->at[second]++ == 0)
            counts->seconds[counts->distinct++] = (unsigned)second;
        counts->on_the_minute += second % FMRSV_MINUTE == 0;
        counts->rises += quote->time > previous;
        counts->falls += quote->time < previous;
        file->earliest = fmin(file->earliest, quote->time);
        file->latest = fmax(file->latest, quote->time);
        previous = quote->time;
    }
}

/* The commonest gap between stamps, which missing bars and stray ones do not change; 0 if none. */
static int usual_gap(stamp_counts *counts) {
    unsigned usual = 0;
    gsl_sort_uint(counts->seconds, 1, counts->distinct);
    for (size_t k = 1; k < counts->distinct; k++) {
        const unsigned gap = counts->seconds[k] - counts->seconds[k - 1];
        if (gap > LONGEST_BAR)
            continue;
        counts->gaps[gap] += counts->at[counts->seconds[k]];
        if (counts->gaps[gap] > counts->gaps[usual] ||
            (counts->gaps[gap] == counts->gaps[usual] && gap < usual))
            usual = gap;
    }
    return (int)usual;
}

static double count_at(const stamp_counts *counts, int time) {
    return (double)counts->at[second_of_day(time)];
}

/* How much more often there is a bar at `edge` than at the two stamps beyond it. */
static double fall_beyond(const stamp_counts *counts, int edge, int outward) {
    const double beyond =
        fmax(count_at(counts, edge + outward), count_at(counts, edge + 2 * outward));
    return fmax(count_at(counts, edge) - beyond, 0);
}

/* Bars stamped at their start run from 09:30 to 15:55, and at their end from 09:35 to 16:00. */
static fmrsv_stamps stamps_by_hours(const stamp_counts *counts, fmrsv_hours hours, int bar) {
    const int open = hours.open, close = open + hours.length;
    const double start = fall_beyond(counts, open, -bar) + fall_beyond(counts, close - bar, bar);
    const double end = fall_beyond(counts, open + bar, -bar) + fall_beyond(counts, close, bar);
    const double usual = fmax(count_at(counts, open + bar), count_at(counts, close - bar));
    if (fmax(start, end) <= fmax(3 * fmin(start, end), usual / 4))
        return FMRSV_STAMPS_AUTO;
    return start > end ? FMRSV_STAMPS_START : FMRSV_STAMPS_END;
}

static bool is_round(double time) {
    return second_of_day(time) % (FMRSV_HOUR / 2) == 0;
}

/* Where the bars run beyond the hours, a file still tends to start and end at round times. */
static fmrsv_stamps stamps_by_ends(const fmrsv_intraday_file *file, int bar) {
    const bool start = is_round(file->earliest) && is_round(file->latest + bar);
    const bool end = is_round(file->earliest - bar) && is_round(file->latest);
    if (start == end)
        return FMRSV_STAMPS_AUTO;
    return start ? FMRSV_STAMPS_START : FMRSV_STAMPS_END;
}

/* Lone prices on a grid of minutes may be the closes of bars too. If those are stamped at their
 * end, they are as good as ticks. */
static fmrsv_status decide_stamps(fmrsv_intraday_file *file, stamp_counts *counts, bool bars,
                                  const fmrsv_realize_settings *settings, fmrsv_error *error) {
    const bool regular = counts->on_the_minute >= counts->prices - counts->prices / 10;
    const int bar = usual_gap(counts);
    if (bar == 0)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s has no two times of day within %s: realize takes intraday prices",
                          file->path, fmrsv_time_span(LONGEST_BAR).text);
    file->stamps = bars || regular ? settings->stamps : FMRSV_STAMPS_TICK;
    if (file->stamps == FMRSV_STAMPS_AUTO)
        file->stamps = stamps_by_hours(counts, settings->hours, bar);
    if (file->stamps == FMRSV_STAMPS_AUTO)
        file->stamps = stamps_by_ends(file, bar);
    if (!bars && file->stamps != FMRSV_STAMPS_START)
        file->stamps = FMRSV_STAMPS_TICK;
    if (file->stamps == FMRSV_STAMPS_AUTO)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s: its stamps could mark the start or the end of its %s bars: check "
                          "--hours, and say --stamps start or --stamps end",
                          file->path, fmrsv_time_span(bar).text);
    file->bar_length = file->stamps == FMRSV_STAMPS_TICK ? 0 : bar;
    if (file->bar_length > settings->step)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s has %s bars, which cannot be sampled every %s: make %s at least %s",
                          file->path, fmrsv_time_span(bar).text,
                          fmrsv_time_span(settings->step).text,
                          settings->step < settings->interval ? "--subsample" : "--interval",
                          fmrsv_time_span(bar).text);
    return FMRSV_OK;
}

static fmrsv_date_text day_of(double time) {
    return fmrsv_date_iso((fmrsv_date)floor(time / FMRSV_DAY));
}

static void describe(const fmrsv_intraday_file *file, const fmrsv_quotes *quotes, size_t prices,
                     fmrsv_provenance *notes) {
    static const char *const kinds[] = {[FMRSV_STAMPS_START] = " bars stamped at their start",
                                        [FMRSV_STAMPS_END] = " bars stamped at their end",
                                        [FMRSV_STAMPS_TICK] = "ticks"};
    const bool converted = quotes->zoned || quotes->clock->stamps.name;
    fmrsv_notes_add(&notes->understood, "%s: %s%s, %zu prices, %s to %s%s, %s %s time", file->path,
                    file->bar_length ? fmrsv_time_span(file->bar_length).text : "",
                    kinds[file->stamps], prices, day_of(file->earliest).text,
                    day_of(file->latest).text, file->newest_first ? ", newest first" : "",
                    converted ? "moved to" : "taken as",
                    converted ? quotes->clock->exchange.name : "the exchange's");
    if (quotes->cancelled)
        fmrsv_notes_add(&notes->understood, "%s: left out %zu trade%s marked as cancelled or wrong",
                        file->path, quotes->cancelled, fmrsv_plural(quotes->cancelled));
    if (!converted && fmrsv_quotes_heading_has(quotes, "gmt utc cet cest eet bst jst msk"))
        fmrsv_notes_add(
            &notes->warnings,
            "%s: the stamps are headed \"%s\", and were taken as the exchange's time; if "
            "that differs, set --zone and --stamp-zone",
            file->path, quotes->columns.stamp_name);
    if (quotes->not_positive)
        fmrsv_notes_add(&notes->warnings, "%s: left out %zu price%s of zero or less", file->path,
                        quotes->not_positive, fmrsv_plural(quotes->not_positive));
    if (quotes->records.text.guessed_line)
        fmrsv_notes_add(&notes->warnings,
                        "%s:%zu: the text is not Unicode, and was read as Windows-1252: set "
                        "--encoding if names come out wrong",
                        file->path, quotes->records.text.guessed_line);
}

static fmrsv_status read_through(fmrsv_intraday_file *file, fmrsv_quotes *quotes,
                                 const fmrsv_realize_settings *settings, fmrsv_dictionary *names,
                                 fmrsv_provenance *notes, fmrsv_error *error) {
    stamp_counts *counts = FMRSV_NEW(&quotes->records.pool, stamp_counts, 1);
    FMRSV_TRY(fmrsv_pool_check(&quotes->records.pool, error));
    FMRSV_TRY(count_stamps(file, quotes, counts, names, error));
    if (counts->prices == 0)
        return fmrsv_fail(error, FMRSV_ERR_DATA, "%s has no prices: leave it out", file->path);
    file->newest_first = counts->falls > counts->rises;
    FMRSV_TRY(decide_stamps(file, counts, quotes->columns.bars, settings, error));
    describe(file, quotes, counts->prices, notes);
    return FMRSV_OK;
}

fmrsv_status fmrsv_survey(fmrsv_intraday_file *file, const fmrsv_realize_settings *settings,
                          fmrsv_clock *clock, fmrsv_dictionary *names, fmrsv_provenance *notes,
                          fmrsv_error *error) {
    struct stat found;
    if (stat(file->path, &found) == 0 && !S_ISREG(found.st_mode))
        return fmrsv_fail(error, FMRSV_ERR_DATA, "%s is not a file: %s", file->path,
                          S_ISDIR(found.st_mode) ? "name the files in it, as in bars/*.csv"
                                                 : "it is read twice, so save it first");
    FMRSV_TRY(fmrsv_quotes_date_order(file->path, settings, &file->order, error));
    fmrsv_quotes quotes;
    fmrsv_status status =
        fmrsv_quotes_open(&quotes, file->path, settings, file->order, clock, error);
    if (status == FMRSV_OK)
        status = read_through(file, &quotes, settings, names, notes, error);
    fmrsv_quotes_close(&quotes);
    return status;
}
