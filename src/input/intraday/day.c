#include "input/intraday/day.h"

#include <math.h>
#include <string.h>

#include <gsl/gsl_sort.h>

#include "base/numeric/dense.h"
#include "base/numeric/outer.h"

enum { EXAMPLES = 6 };

/* In percent. A split of 3 for 2 moves the log price by 41. */
static const double largest_overnight_move = 35, largest_step = 20;

fmrsv_status fmrsv_day_maker_init(fmrsv_day_maker *self, const fmrsv_sessions *sessions,
                                  size_t assets, fmrsv_error *error) {
    *self = (fmrsv_day_maker){.sessions = sessions, .assets = assets};
    self->closes = FMRSV_NEW(&self->pool, double, sessions->count);
    self->paths = FMRSV_NEW(&self->pool, double, (sessions->steps + 1) * sessions->count);
    self->work = FMRSV_NEW(&self->pool, double, sessions->count);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (size_t i = 0; i < sessions->count; i++)
        self->closes[i] = NAN;
    return FMRSV_OK;
}

void fmrsv_day_maker_free(fmrsv_day_maker *self) {
    for (size_t kind = 0; kind < FMRSV_TALLIES; kind++)
        fmrsv_buffer_free(&self->tallies[kind].examples);
    fmrsv_pool_free(&self->pool);
}

static void tally(fmrsv_day_maker *self, size_t kind, fmrsv_date date, const char *detail) {
    fmrsv_tally *days = &self->tallies[kind];
    if (days->count++ < EXAMPLES)
        fmrsv_buffer_printf(&days->examples, "%s%s%s%.40s", days->count > 1 ? ", " : "",
                            fmrsv_date_iso(date).text, *detail ? " " : "", detail);
    else if (days->count == EXAMPLES + 1)
        fmrsv_buffer_printf(&days->examples, " and later ones");
}

void fmrsv_day_maker_report(const fmrsv_day_maker *self, fmrsv_provenance *notes) {
    static const char *const texts[FMRSV_TALLIES] = {
        [FMRSV_TALLY_HALF] = "half days, sampled up to their close",
        [FMRSV_TALLY_EVE] = "days sampled to 16:00 on which New York usually closes at 13:00 (if "
                            "it did, see --half-days)",
        [FMRSV_TALLY_QUIET] = "days left out because half or more of the series have no prices",
        [FMRSV_TALLY_CLOSED] = "days left out as closed, because their prices are flat",
        [FMRSV_TALLY_FLAT] = "days on which a series is flat, and so has no return",
        [FMRSV_TALLY_PARTIAL] = "days left out as partial (if one is whole, see --half-days)",
        [FMRSV_TALLY_GAP] = "gaps, where a series has no price near the open or the close (if it "
                            "trades thinly, raise --slack)",
        [FMRSV_TALLY_SPIKE] =
            "moves of over 20% in one step of the grid (if they are errors, mend the prices)",
        [FMRSV_TALLY_SPLIT] =
            "overnight moves as large as a split (if they are, adjust the prices)"};
    for (size_t kind = 0; kind < FMRSV_TALLIES; kind++)
        if (self->tallies[kind].count)
            fmrsv_notes_add(kind == FMRSV_TALLY_HALF ? &notes->understood : &notes->warnings,
                            "%s: %zu (%s)", texts[kind], self->tallies[kind].count,
                            fmrsv_buffer_text(&self->tallies[kind].examples));
}

static bool is_most(const fmrsv_sessions *sessions, size_t count) {
    return 2 * count > sessions->count;
}

static bool most_trade(const fmrsv_sessions *sessions) {
    size_t trading = 0;
    for (size_t i = 0; i < sessions->count; i++)
        trading += sessions->series[i].session->file != NULL;
    return is_most(sessions, trading);
}

/* Vendors pad a closed market with bars that repeat its last price. */
static bool is_flat(const fmrsv_day_maker *self, size_t series) {
    const fmrsv_trading_session *session = self->sessions->series[series].session;
    if (!session->file)
        return false;
    size_t prices = 0;
    for (size_t point = 0; point <= self->sessions->steps; point++) {
        const double price = session->points[point].price;
        if (price > 0 && price != session->first.price)
            return false;
        prices += price > 0;
    }
    return prices > 2;
}

static bool most_move(const fmrsv_day_maker *self) {
    size_t moving = 0;
    for (size_t i = 0; i < self->sessions->count; i++)
        moving += self->sessions->series[i].session->file && !is_flat(self, i);
    return is_most(self->sessions, moving);
}

/* The market closed early if most series stop early and resume on a later day. Their median ignores
 * the stray trades after the close. Less than a third of a session is a fault of the data. */
static double apparent_close(const fmrsv_day_maker *self, fmrsv_date date) {
    const fmrsv_sessions *sessions = self->sessions;
    const double full = sessions->settings->hours.length;
    size_t early = 0;
    for (size_t i = 0; i < sessions->count; i++) {
        const fmrsv_intraday_series *series = &sessions->series[i];
        if (series->session->file && series->last_date > date &&
            series->session->last_time < full - sessions->settings->slack)
            self->work[early++] = series->session->last_time;
    }
    if (!is_most(sessions, early))
        return full;
    gsl_sort(self->work, 1, early);
    const double median = self->work[(early - 1) / 2];
    return median < full / 3 ? full : median;
}

/* Prices from after hours hide an early close, so its usual dates in New York get a warning. */
static bool is_holiday_eve(const fmrsv_realize_settings *settings, fmrsv_date date) {
    enum { FRIDAY = 4 };
    const fmrsv_hours new_york = fmrsv_realize_defaults().hours;
    const fmrsv_civil day = fmrsv_date_to_civil(date);
    if (settings->hours.open != new_york.open || settings->hours.length != new_york.length ||
        settings->half_days.count)
        return false;
    if (day.month == 11)
        return fmrsv_date_weekday(date) == FRIDAY && day.day >= 23 && day.day <= 29;
    return (day.month == 7 && day.day == 3) || (day.month == 12 && day.day == 24);
}

/* On the grid. */
static double find_close(fmrsv_day_maker *self, fmrsv_date date) {
    const fmrsv_realize_settings *settings = self->sessions->settings;
    double close = apparent_close(self, date);
    for (size_t i = 0; i < settings->half_days.count; i++)
        if (settings->half_days.items[i].date == date)
            close = fmrsv_since_open(settings->hours.open, settings->half_days.items[i].close);
    close = (double)fmrsv_sessions_point(self->sessions, close) * settings->step;
    if (close < settings->hours.length)
        tally(self, FMRSV_TALLY_HALF, date, fmrsv_time_of_day(settings->hours.open + close).text);
    else if (is_holiday_eve(settings, date))
        tally(self, FMRSV_TALLY_EVE, date, "");
    return fmin(close, settings->hours.length);
}

static double *prices_at(const fmrsv_day_maker *self, size_t point) {
    return self->paths + point * self->sessions->count;
}

/* Previous-tick sampling, with the first price standing for the time before it. Returns the time of
 * the last price used. */
static double sample_path(const fmrsv_day_maker *self, size_t series, size_t steps) {
    const fmrsv_trading_session *session = self->sessions->series[series].session;
    double time = -INFINITY, log_price = 100 * log(session->first.price);
    for (size_t point = 0; point <= steps; point++) {
        if (session->points[point].price > 0) {
            time = session->points[point].time;
            log_price = 100 * log(session->points[point].price);
        }
        prices_at(self, point)[series] = log_price;
    }
    return time;
}

static bool has_spike(const fmrsv_day_maker *self, size_t series, size_t steps) {
    for (size_t point = 1; point <= steps; point++)
        if (fabs(prices_at(self, point)[series] - prices_at(self, point - 1)[series]) >
            largest_step)
            return true;
    return false;
}

/* Gives the series' return, and whether it spans the day. Without a close, it has no return on this
 * day or the next, which would cover two. */
static bool follow_series(fmrsv_day_maker *self, size_t series, double close,
                          fmrsv_realized_day *day) {
    const fmrsv_intraday_series *source = &self->sessions->series[series];
    const size_t steps = fmrsv_sessions_point(self->sessions, close);
    const double slack = self->sessions->settings->slack, before = self->closes[series];
    const bool closes = source->session->file && sample_path(self, series, steps) >= close - slack;
    self->closes[series] = closes ? prices_at(self, steps)[series] : NAN;
    day->returns[series] = self->closes[series] - before;
    if (day->returns[series] == 0 && is_flat(self, series)) {
        day->returns[series] = NAN;
        tally(self, FMRSV_TALLY_FLAT, day->date, source->name);
    }
    if (closes && fabs(prices_at(self, 0)[series] - before) > largest_overnight_move)
        tally(self, FMRSV_TALLY_SPLIT, day->date, source->name);
    if (closes && has_spike(self, series, steps))
        tally(self, FMRSV_TALLY_SPIKE, day->date, source->name);
    return closes && source->session->first.time <= slack;
}

/* The mean of the realized covariances on grids that start a step apart (Zhang, Mykland and
 * Ait-Sahalia, 2005). Each also has the open and the close, so that all cover the whole session. */
static void sum_products(const fmrsv_day_maker *self, size_t steps, double *rcov) {
    const fmrsv_realize_settings *settings = self->sessions->settings;
    const size_t grids = (size_t)(settings->interval / settings->step), p = self->assets;
    memset(rcov, 0, fmrsv_packed_size(p) * sizeof *rcov);
    for (size_t point = 1; point < steps + grids; point++) {
        const double *to = prices_at(self, fmrsv_min_size(point, steps));
        const double *from = prices_at(self, point > grids ? point - grids : 0);
        for (size_t i = 0; i < p; i++)
            self->work[i] = to[i] - from[i];
        fmrsv_add_outer_product(p, self->work, rcov);
    }
    for (size_t entry = 0; entry < fmrsv_packed_size(p); entry++)
        rcov[entry] /= (double)grids;
}

bool fmrsv_day_make(fmrsv_day_maker *self, fmrsv_realized_day *day) {
    const fmrsv_sessions *sessions = self->sessions;
    if (!most_trade(sessions)) {
        tally(self, FMRSV_TALLY_QUIET, day->date, "");
        return false;
    }
    if (!most_move(self)) {
        tally(self, FMRSV_TALLY_CLOSED, day->date, "");
        return false;
    }
    const double close = find_close(self, day->date);
    size_t first_gap = sessions->count;
    bool any_return = false;
    for (size_t i = sessions->count; i-- > 0;) {
        if (!follow_series(self, i, close, day))
            first_gap = i;
        any_return |= i < self->assets && !isnan(day->returns[i]);
    }
    if (first_gap < self->assets && !any_return) {
        tally(self, FMRSV_TALLY_PARTIAL, day->date, "");
        return false;
    }
    if (first_gap < sessions->count)
        tally(self, FMRSV_TALLY_GAP, day->date, sessions->series[first_gap].name);
    if (first_gap < self->assets)
        for (size_t entry = 0; entry < fmrsv_packed_size(self->assets); entry++)
            day->rcov[entry] = NAN;
    else
        sum_products(self, fmrsv_sessions_point(sessions, close), day->rcov);
    return true;
}
