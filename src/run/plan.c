#include "run/plan.h"

#include "base/numeric/dense.h"
#include "base/text/phrase.h"

enum { USUAL_FORECASTS = 100, SHORTEST_WINDOW = 2 };

static fmrsv_status too_few_days(const fmrsv_panel *panel, size_t window, size_t forecasts,
                                 fmrsv_error *error) {
    return fmrsv_fail(error, FMRSV_ERR_DATA,
                      "too few days: a window of %zu days and %zu forecast%s need %zu, and the "
                      "data has %zu (%s to %s); lower window or forecasts in [backtest]",
                      window, forecasts, fmrsv_plural(forecasts), window + forecasts, panel->days,
                      fmrsv_date_iso(panel->dates[0]).text,
                      fmrsv_date_iso(panel->dates[panel->days - 1]).text);
}

static fmrsv_status check_length(size_t window, fmrsv_error *error) {
    if (window < SHORTEST_WINDOW)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "window in [backtest] must be at least %d days",
                          SHORTEST_WINDOW);
    return FMRSV_OK;
}

/* Replaces `auto` and `all` with numbers. */
static fmrsv_status settle(fmrsv_backtest_settings *settings, const fmrsv_panel *panel,
                           fmrsv_error *error) {
    const size_t days = panel->days;
    if (!settings->window) {
        if (!settings->forecasts)
            settings->forecasts = fmrsv_min_size(USUAL_FORECASTS, (days + 1) / 2);
        settings->window =
            fmrsv_max_size(days - fmrsv_min_size(days, settings->forecasts), SHORTEST_WINDOW);
    }
    const size_t spare = days - fmrsv_min_size(days, settings->window);
    if (settings->forecasts == FMRSV_ALL_FORECASTS)
        settings->forecasts = fmrsv_max_size(spare, 1);
    if (!settings->forecasts)
        settings->forecasts = fmrsv_max_size(fmrsv_min_size(spare, USUAL_FORECASTS), 1);
    if (settings->forecasts > spare)
        return too_few_days(panel, settings->window, settings->forecasts, error);
    return FMRSV_OK;
}

/* `every` counts from the first day that could be forecast, so that days added to the data leave
 * the earlier windows where they were. */
static fmrsv_status lay_windows(fmrsv_plan *self, const fmrsv_backtest_settings *settings,
                                const fmrsv_panel *panel, fmrsv_error *error) {
    const size_t days = panel->days;
    self->dates = FMRSV_NEW(&self->pool, fmrsv_date, settings->forecasts);
    self->windows = FMRSV_NEW(&self->pool, fmrsv_span, settings->forecasts);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (size_t day = days - settings->forecasts; day < days; day++) {
        const size_t first = settings->expanding ? 0 : day - settings->window;
        if ((day - settings->window) % settings->every != 0)
            continue;
        self->dates[self->window_count] = panel->dates[day];
        self->windows[self->window_count++] = (fmrsv_span){first, day - first};
    }
    if (self->window_count)
        return FMRSV_OK;
    return fmrsv_fail(error, FMRSV_ERR_USAGE,
                      "every = %zu skips all of the last %zu days; lower it or raise forecasts in "
                      "[backtest]",
                      settings->every, settings->forecasts);
}

/* A number that is the same throughout one period of the calendar. */
static long period_of(fmrsv_rhythm rhythm, fmrsv_date date) {
    const fmrsv_civil civil = fmrsv_date_to_civil(date);
    const long month = 12L * civil.year + civil.month - 1;
    if (rhythm == FMRSV_WEEKLY)
        return date - fmrsv_date_weekday(date);
    return rhythm == FMRSV_MONTHLY ? month : month / 3;
}

/* Periods of so many days count from the first day that could be forecast, as `every` does. Without
 * a window to say which that is, the last period ends with the data. */
static bool begins_period(const fmrsv_backtest_settings *settings, const fmrsv_panel *panel,
                          size_t day) {
    const fmrsv_rhythm rhythm = settings->rebalancing.rhythm;
    if (rhythm == FMRSV_EVERY_FEW_DAYS)
        return (settings->window ? day - settings->window : panel->days - day) %
                   settings->rebalancing.days ==
               0;
    return period_of(rhythm, panel->dates[day]) != period_of(rhythm, panel->dates[day - 1]);
}

static fmrsv_status too_few_periods(const fmrsv_backtest_settings *settings,
                                    const fmrsv_panel *panel, size_t periods, fmrsv_error *error) {
    return fmrsv_fail(
        error, FMRSV_ERR_DATA,
        "too few days: after a window of %zu days the data (%s to %s) has %zu "
        "rebalancing%s; lower window or forecasts in [backtest], or rebalance more often",
        fmrsv_max_size(settings->window, SHORTEST_WINDOW), fmrsv_date_iso(panel->dates[0]).text,
        fmrsv_date_iso(panel->dates[panel->days - 1]).text, periods, fmrsv_plural(periods));
}

static fmrsv_status lay_periods(fmrsv_plan *self, const fmrsv_backtest_settings *settings,
                                const fmrsv_panel *panel, fmrsv_error *error) {
    size_t *firsts = FMRSV_NEW(&self->pool, size_t, panel->days), periods = 0;
    self->dates = FMRSV_NEW(&self->pool, fmrsv_date, panel->days);
    self->windows = FMRSV_NEW(&self->pool, fmrsv_span, panel->days);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (size_t day = fmrsv_max_size(settings->window, SHORTEST_WINDOW); day < panel->days; day++)
        if (begins_period(settings, panel, day))
            firsts[periods++] = day;
    const size_t usual =
        fmrsv_min_size(USUAL_FORECASTS, settings->window ? periods : (periods + 1) / 2);
    const size_t asked = settings->forecasts == FMRSV_ALL_FORECASTS ? periods : settings->forecasts;
    self->window_count = settings->forecasts ? asked : usual;
    if (self->window_count == 0 || self->window_count > periods)
        return too_few_periods(settings, panel, periods, error);
    firsts += periods - self->window_count;
    const size_t window = settings->window ? settings->window : firsts[0];
    for (size_t w = 0; w < self->window_count; w++) {
        const size_t first = settings->expanding ? 0 : firsts[w] - window;
        self->dates[w] = panel->dates[firsts[w]];
        self->windows[w] = (fmrsv_span){first, firsts[w] - first};
    }
    return FMRSV_OK;
}

static fmrsv_plan with_models(const fmrsv_job *job) {
    fmrsv_plan self = {0};
    for (size_t id = 0; id < FMRSV_MODEL_COUNT; id++)
        if (fmrsv_models_sample(&job->model, &fmrsv_models[id]))
            self.models[self.model_count++] = &fmrsv_models[id];
    return self;
}

fmrsv_status fmrsv_plan_backtest(fmrsv_plan *self, const fmrsv_job *job, const fmrsv_panel *panel,
                                 fmrsv_error *error) {
    *self = with_models(job);
    fmrsv_backtest_settings settings = job->backtest;
    if (!settings.window && settings.forecasts == FMRSV_ALL_FORECASTS)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "forecasts = all needs a number of days for window in [backtest]");
    if (settings.window)
        FMRSV_TRY(check_length(settings.window, error));
    if (settings.rebalancing.rhythm)
        return lay_periods(self, &settings, panel, error);
    FMRSV_TRY(settle(&settings, panel, error));
    return lay_windows(self, &settings, panel, error);
}

static fmrsv_status choose_date(const fmrsv_panel *panel, fmrsv_date_bound asked, fmrsv_date *date,
                                fmrsv_notes *warnings, fmrsv_error *error) {
    const fmrsv_date last = panel->dates[panel->days - 1], next = fmrsv_panel_next_date(panel);
    *date = asked.given ? asked.date : next;
    if (*date <= last)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "the day to forecast, %s, is not after the data, which ends on %s; to "
                          "forecast it from the days before, set data.to = %s",
                          fmrsv_date_iso(*date).text, fmrsv_date_iso(last).text,
                          fmrsv_date_iso(*date - 1).text);
    if (*date > next)
        fmrsv_notes_add(warnings,
                        "the data ends on %s, and %s is taken to be the next day that trades; if "
                        "%s trades too, the data is out of date",
                        fmrsv_date_iso(last).text, fmrsv_date_iso(*date).text,
                        fmrsv_date_iso(next).text);
    return FMRSV_OK;
}

fmrsv_status fmrsv_plan_forecast(fmrsv_plan *self, const fmrsv_job *job, const fmrsv_panel *panel,
                                 fmrsv_date_bound date, fmrsv_notes *warnings, fmrsv_error *error) {
    *self = with_models(job);
    const size_t days = panel->days, window = job->backtest.window;
    if (window)
        FMRSV_TRY(check_length(window, error));
    const size_t needed = fmrsv_max_size(window, SHORTEST_WINDOW);
    if (days < needed)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "too few days: the window needs %zu, and the data has %zu (%s to %s); %s",
                          needed, days, fmrsv_date_iso(panel->dates[0]).text,
                          fmrsv_date_iso(panel->dates[days - 1]).text,
                          window ? "lower window in [backtest], or set it to auto" : "add more");
    self->dates = FMRSV_NEW(&self->pool, fmrsv_date, 1);
    self->windows = FMRSV_NEW(&self->pool, fmrsv_span, 1);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    const size_t used = window && !job->backtest.expanding ? window : days;
    self->windows[self->window_count++] = (fmrsv_span){days - used, used};
    return choose_date(panel, date, self->dates, warnings, error);
}

void fmrsv_plan_free(fmrsv_plan *self) {
    fmrsv_pool_free(&self->pool);
    *self = (fmrsv_plan){0};
}
