#include "input/intraday/realize.h"

#include <math.h>

#include "base/numeric/dense.h"

#include "base/text/phrase.h"
#include "input/text/words.h"
#include "panel/panel.h"

static fmrsv_status check_settings(const fmrsv_realize_settings *settings, fmrsv_error *error) {
    if (settings->interval % settings->step != 0)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "--subsample %s must divide --interval %s",
                          fmrsv_time_span(settings->step).text,
                          fmrsv_time_span(settings->interval).text);
    for (size_t i = 0; i < settings->half_days.count; i++) {
        const fmrsv_half_day day = settings->half_days.items[i];
        if (fmrsv_since_open(settings->hours.open, day.close) > settings->hours.length)
            return fmrsv_fail(error, FMRSV_ERR_USAGE, "--half-days: %s on %s is outside --hours",
                              fmrsv_time_of_day(day.close).text, fmrsv_date_iso(day.date).text);
    }
    return FMRSV_OK;
}

static const char **list_names(const fmrsv_dictionary *names, fmrsv_pool *pool) {
    const char **list = FMRSV_NEW(pool, const char *, names->count);
    for (size_t i = 0; list && i < names->count; i++)
        list[i] = fmrsv_dictionary_name(names, i);
    return list;
}

static fmrsv_status check_found(fmrsv_realizer *self, const char *flag, fmrsv_names wanted,
                                fmrsv_error *error) {
    const char **found = list_names(&self->found, &self->pool);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (size_t i = 0; i < wanted.count; i++) {
        if (fmrsv_dictionary_find(&self->found, wanted.items[i]) == FMRSV_NOWHERE)
            return fmrsv_fail(error, FMRSV_ERR_USAGE,
                              "%s: there is no series %s; the files have %s", flag, wanted.items[i],
                              fmrsv_phrase_names(found, self->found.count).text);
        for (size_t j = 0; j < i; j++)
            if (fmrsv_same_name(wanted.items[i], wanted.items[j]))
                return fmrsv_fail(error, FMRSV_ERR_USAGE, "%s names %s twice", flag,
                                  wanted.items[i]);
    }
    return FMRSV_OK;
}

/* Under the files' own spelling. Returns its number among the chosen series. */
static size_t choose(fmrsv_realizer *self, const char *name) {
    const size_t found = fmrsv_dictionary_find(&self->found, name);
    return fmrsv_dictionary_add(&self->chosen, fmrsv_dictionary_name(&self->found, found));
}

static bool is_factor(const fmrsv_realizer *self, const char *name) {
    for (size_t j = 0; j < self->settings->factors.count; j++)
        if (fmrsv_same_name(name, self->settings->factors.items[j]))
            return true;
    return false;
}

static fmrsv_status choose_assets(fmrsv_realizer *self, fmrsv_error *error) {
    const fmrsv_names wanted = self->settings->assets;
    FMRSV_TRY(check_found(self, "--assets", wanted, error));
    for (size_t i = 0; i < wanted.count; i++)
        choose(self, wanted.items[i]);
    for (size_t i = 0; i < self->found.count && wanted.count == 0; i++)
        if (!is_factor(self, fmrsv_dictionary_name(&self->found, i)))
            choose(self, fmrsv_dictionary_name(&self->found, i));
    FMRSV_TRY(fmrsv_dictionary_check(&self->chosen, error));
    self->assets = self->chosen.count;
    if (self->assets == 0 || self->assets > FMRSV_MAX_ASSETS)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "%zu series are left as assets: choose from 1 to %d with --assets",
                          self->assets, FMRSV_MAX_ASSETS);
    return FMRSV_OK;
}

static fmrsv_status choose_factors(fmrsv_realizer *self, fmrsv_error *error) {
    const fmrsv_names wanted = self->settings->factors;
    if (wanted.count > FMRSV_MAX_FACTORS)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "--factors: name at most %d", FMRSV_MAX_FACTORS);
    FMRSV_TRY(check_found(self, "--factors", wanted, error));
    self->factors = fmrsv_max_size(wanted.count, 1);
    for (size_t j = 0; j < wanted.count; j++)
        choose(self, wanted.items[j]);
    self->names = FMRSV_NEW(&self->pool, const char *, self->assets + self->factors);
    self->copy_of = FMRSV_NEW(&self->pool, size_t, self->assets + self->factors);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    FMRSV_TRY(fmrsv_dictionary_check(&self->chosen, error));
    self->names[self->assets] = "mean";
    for (size_t k = 0; k < self->assets + wanted.count; k++) {
        self->copy_of[k] = k < self->assets ? k : choose(self, wanted.items[k - self->assets]);
        self->names[k] = fmrsv_dictionary_name(&self->chosen, self->copy_of[k]);
    }
    if (wanted.count == 0)
        fmrsv_notes_add(&self->notes.warnings,
                        "the factor is the assets' mean return; for an index, give its prices too "
                        "and name it with --factors, or set data.factors in the job");
    return FMRSV_OK;
}

fmrsv_status fmrsv_realizer_survey(fmrsv_realizer *self, const fmrsv_realize_settings *settings,
                                   fmrsv_error *error) {
    *self = (fmrsv_realizer){.settings = settings};
    FMRSV_TRY(check_settings(settings, error));
    FMRSV_TRY(fmrsv_clock_init(&self->clock, settings, error));
    self->files = FMRSV_NEW(&self->pool, fmrsv_intraday_file, settings->files.count);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (size_t k = 0; k < settings->files.count; k++) {
        self->files[k].path = settings->files.items[k];
        FMRSV_TRY(fmrsv_survey(&self->files[k], settings, &self->clock, &self->found, &self->notes,
                               error));
    }
    FMRSV_TRY(choose_assets(self, error));
    return choose_factors(self, error);
}

static fmrsv_status sample_file(fmrsv_realizer *self, const fmrsv_intraday_file *file,
                                fmrsv_quotes *quotes, fmrsv_error *error) {
    FMRSV_TRY(
        fmrsv_quotes_open(quotes, file->path, self->settings, file->order, &self->clock, error));
    while (true) {
        const fmrsv_quote *quote = NULL;
        FMRSV_TRY(fmrsv_quotes_next(quotes, &quote, error));
        if (!quote)
            return FMRSV_OK;
        const size_t series = fmrsv_dictionary_find(&self->chosen, quote->series);
        if (series != FMRSV_NOWHERE && !isnan(quote->price))
            FMRSV_TRY(fmrsv_quotes_locate(
                quotes, fmrsv_sessions_add(&self->sessions, series, file, quote, error), error));
    }
}

/* A series that never trades near the open, or never near the close, is on another clock. */
static fmrsv_status check_hours(const fmrsv_sessions *sessions, fmrsv_error *error) {
    const fmrsv_hours hours = sessions->settings->hours;
    const int slack = sessions->settings->slack;
    int first_close = hours.length;
    for (size_t i = 0; i < sessions->settings->half_days.count; i++) {
        const int close =
            fmrsv_since_open(hours.open, sessions->settings->half_days.items[i].close);
        first_close = close < first_close ? close : first_close;
    }
    for (size_t i = 0; i < sessions->count; i++) {
        const fmrsv_intraday_series *series = &sessions->series[i];
        if (series->prices < 2)
            return fmrsv_fail(error, FMRSV_ERR_DATA,
                              "%s has %s: mend its name if that is mistyped, or choose the other "
                              "series with --assets",
                              series->name, series->prices ? "only one price" : "no prices");
        if (series->earliest > slack || series->latest < first_close - slack)
            return fmrsv_fail(error, FMRSV_ERR_DATA,
                              "the stamps of %s run from %s to %s, and do not span the trading "
                              "hours of %s-%s: set --hours, or --stamp-zone if they are not in the "
                              "exchange's time; or leave the series out with --assets",
                              series->name, fmrsv_time_of_day(series->earliest_stamp).text,
                              fmrsv_time_of_day(series->latest_stamp).text,
                              fmrsv_time_of_day(hours.open).text,
                              fmrsv_time_of_day(hours.open + hours.length).text);
    }
    return FMRSV_OK;
}

/* New York's extended hours put just under three fifths of a stock's bars outside its session. */
static void warn_of_hours(const fmrsv_sessions *sessions, fmrsv_notes *warnings) {
    const fmrsv_hours hours = sessions->settings->hours;
    for (size_t i = 0; i < sessions->count; i++) {
        const fmrsv_intraday_series *series = &sessions->series[i];
        if (5 * series->outside <= 3 * series->prices)
            continue;
        fmrsv_notes_add(warnings,
                        "the hours %s-%s leave out %zu%% of the prices of %s, which trades from %s "
                        "to %s%s: set --hours, such as --hours 00:00-24:00 --zone UTC for all day",
                        fmrsv_time_of_day(hours.open).text,
                        fmrsv_time_of_day(hours.open + hours.length).text,
                        100 * series->outside / series->prices, series->name,
                        fmrsv_time_of_day(series->earliest_stamp).text,
                        fmrsv_time_of_day(series->latest_stamp).text,
                        series->on_saturdays ? " and at weekends" : "");
        return;
    }
}

fmrsv_status fmrsv_realizer_sample(fmrsv_realizer *self, const char *folder, fmrsv_error *error) {
    const fmrsv_names series = {self->chosen.count, list_names(&self->chosen, &self->pool)};
    self->made.returns = FMRSV_NEW(&self->pool, double, series.count);
    self->day.returns = FMRSV_NEW(&self->pool, double, self->assets + self->factors);
    self->day.rcov = self->made.rcov =
        FMRSV_NEW(&self->pool, double, fmrsv_packed_size(self->assets));
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    double earliest = INFINITY, latest = -INFINITY;
    for (size_t k = 0; k < self->settings->files.count; k++) {
        earliest = fmin(earliest, self->files[k].earliest);
        latest = fmax(latest, self->files[k].latest);
    }
    FMRSV_TRY(fmrsv_sessions_init(&self->sessions, self->settings, series, earliest, latest, folder,
                                  error));
    for (size_t k = 0; k < self->settings->files.count; k++) {
        fmrsv_quotes quotes;
        const fmrsv_status status = sample_file(self, &self->files[k], &quotes, error);
        fmrsv_quotes_close(&quotes);
        FMRSV_TRY(status);
    }
    self->made.date = self->sessions.first_date;
    FMRSV_TRY(check_hours(&self->sessions, error));
    warn_of_hours(&self->sessions, &self->notes.warnings);
    return fmrsv_day_maker_init(&self->maker, &self->sessions, self->assets, error);
}

/* From the chosen series to the assets and the factors, of which a series can be both. */
static void publish(fmrsv_realizer *self) {
    double sum = 0;
    for (size_t i = 0; i < self->assets; i++)
        sum += self->made.returns[i];
    self->day.date = self->made.date;
    self->day.returns[self->assets] = sum / (double)self->assets;
    for (size_t k = 0; k < self->assets + self->settings->factors.count; k++)
        self->day.returns[k] = self->made.returns[self->copy_of[k]];
}

fmrsv_status fmrsv_realizer_next(fmrsv_realizer *self, const fmrsv_realized_day **day,
                                 fmrsv_error *error) {
    for (*day = NULL; !*day && self->made.date <= self->sessions.last_date; self->made.date++) {
        if (!fmrsv_sessions_has(&self->sessions, self->made.date))
            continue;
        FMRSV_TRY(fmrsv_sessions_load(&self->sessions, self->made.date, error));
        if (fmrsv_day_make(&self->maker, &self->made)) {
            publish(self);
            *day = &self->day;
        }
    }
    if (!*day)
        fmrsv_day_maker_report(&self->maker, &self->notes);
    return FMRSV_OK;
}

void fmrsv_realizer_free(fmrsv_realizer *self) {
    fmrsv_day_maker_free(&self->maker);
    fmrsv_sessions_free(&self->sessions);
    fmrsv_dictionary_free(&self->found);
    fmrsv_dictionary_free(&self->chosen);
    fmrsv_clock_free(&self->clock);
    fmrsv_provenance_free(&self->notes);
    fmrsv_pool_free(&self->pool);
}
