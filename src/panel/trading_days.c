#include "panel/trading_days.h"

#include <math.h>
#include <stdlib.h>

#include "base/numeric/dense.h"
#include "base/pool.h"

enum { WEEK = 7, SHORTEST_MONTH = 28, YEAR = 364 };

/* A holiday is believed if the market was shut each time that it came, and at least twice. Few
 * years are consulted, since holidays change. It takes more to tell a month's fourth week from its
 * last. */
enum { FEWEST_YEARS = 2, RECENT_YEARS = 3, YEARS_FOR_WEEKS = 7 };

/* No holiday lasts longer. It also ends the search in dates that follow no rule. */
enum { LONGEST_CLOSURE = 14 };

typedef struct {
    const fmrsv_date *dates;
    size_t count;
    fmrsv_date last;
    bool trades[WEEK];
} history;

static bool has(const history *self, fmrsv_date date) {
    const size_t row = fmrsv_dates_before(self->dates, self->count, date);
    return row < self->count && self->dates[row] == date;
}

/* By the last year. A weekday that the dates never passed trades unless it is a weekend's. */
static void learn_weekdays(history *self) {
    size_t passed[WEEK] = {0}, traded[WEEK] = {0};
    for (fmrsv_date date = self->last; date >= self->dates[0] && date > self->last - YEAR; date--) {
        passed[fmrsv_date_weekday(date)]++;
        traded[fmrsv_date_weekday(date)] += has(self, date);
    }
    for (int day = 0; day < WEEK; day++)
        self->trades[day] = passed[day] ? 2 * traded[day] >= passed[day] : day < FMRSV_SATURDAY;
}

/* The first day of a month, which may lie past December. */
static fmrsv_date month_start(int year, int month) {
    fmrsv_date date = 0;
    fmrsv_date_from_civil((fmrsv_civil){year + (month - 1) / 12, (month - 1) % 12 + 1, 1}, &date);
    return date;
}

/* The first day from `start` on that has the weekday of `like`. */
static fmrsv_date on_weekday_of(fmrsv_date like, fmrsv_date start) {
    return start + (fmrsv_date_weekday(like) - fmrsv_date_weekday(start) + WEEK) % WEEK;
}

/* Gregorian Easter, in the arithmetic of Meeus (1991), "Astronomical Algorithms", chapter 8. */
static fmrsv_date easter(int year) {
    const int cycle = year % 19, century = year / 100, rest = year % 100;
    const int moon =
        (19 * cycle + century - century / 4 - (century - (century + 8) / 25 + 1) / 3 + 15) % 30;
    const int to_sunday = (32 + 2 * (century % 4) + 2 * (rest / 4) - moon - rest % 4) % WEEK;
    const int late = (cycle + 11 * moon + 22 * to_sunday) / 451;
    return month_start(year, 3) + 21 + moon + to_sunday - WEEK * late;
}

/* If `date` were a holiday of some kind: its day in an earlier year, or NEVER. */
typedef fmrsv_date holiday_rule(fmrsv_date date, fmrsv_civil civil, int year);
#define NEVER INT32_MAX

static fmrsv_date same_date(fmrsv_date date, fmrsv_civil civil, int year) {
    civil.year = year;
    return fmrsv_date_from_civil(civil, &date) ? date : NEVER;
}

static fmrsv_date same_week_of_month(fmrsv_date date, fmrsv_civil civil, int year) {
    const int weeks = (civil.day - 1) / WEEK;
    return weeks < 4 ? on_weekday_of(date, month_start(year, civil.month)) + WEEK * weeks : NEVER;
}

static fmrsv_date last_week_of_month(fmrsv_date date, fmrsv_civil civil, int year) {
    const bool is_last = date + WEEK >= month_start(civil.year, civil.month + 1);
    return is_last ? on_weekday_of(date, month_start(year, civil.month + 1) - WEEK) : NEVER;
}

/* From Carnival to Corpus Christi. */
static fmrsv_date same_days_from_easter(fmrsv_date date, fmrsv_civil civil, int year) {
    const fmrsv_date offset = date - easter(civil.year);
    return offset >= -48 && offset <= 60 ? easter(year) + offset : NEVER;
}

typedef struct {
    size_t shut, open;
} evidence;

static evidence consult(const history *self, holiday_rule *rule, fmrsv_date date) {
    const size_t most =
        rule == same_week_of_month || rule == last_week_of_month ? YEARS_FOR_WEEKS : RECENT_YEARS;
    const fmrsv_civil civil = fmrsv_date_to_civil(date);
    const int first_year = fmrsv_date_to_civil(self->dates[0]).year;
    evidence found = {0};
    for (int year = civil.year - 1; year >= first_year && found.shut + found.open < most; year--) {
        const fmrsv_date then = rule(date, civil, year);
        if (then >= self->dates[0] && then <= self->last && self->trades[fmrsv_date_weekday(then)])
            ++*(has(self, then) ? &found.open : &found.shut);
    }
    return found;
}

static bool follows(const history *self, holiday_rule *rule, fmrsv_date date) {
    const evidence found = consult(self, rule, date);
    return found.open == 0 && found.shut >= FEWEST_YEARS;
}

/* Few exchanges open at Christmas or New Year, so those days must be seen to trade. */
static bool is_fixed_holiday(const history *self, fmrsv_date date) {
    const fmrsv_civil civil = fmrsv_date_to_civil(date);
    const bool usual =
        (civil.month == 1 && civil.day == 1) || (civil.month == 12 && civil.day == 25);
    if (usual && !(self->trades[FMRSV_SATURDAY] && self->trades[FMRSV_SUNDAY]))
        return consult(self, same_date, date).open == 0;
    return follows(self, same_date, date);
}

static fmrsv_date same_date_and_weekday(fmrsv_date date, fmrsv_civil civil, int year) {
    const fmrsv_date then = same_date(date, civil, year);
    return then != NEVER && (date - then) % WEEK == 0 ? then : NEVER;
}

/* Markets differ on which weekday stands in for a holiday at a weekend. Until the dates show it,
 * Monday stands in for Sunday. */
static bool stands_in_for_holiday(const history *self, fmrsv_date date) {
    for (fmrsv_date near = date - 2; near <= date + 1; near++) {
        if (self->trades[fmrsv_date_weekday(near)] || !is_fixed_holiday(self, near))
            continue;
        const evidence found = consult(self, same_date_and_weekday, date);
        if (found.shut + found.open ? found.shut > found.open : near == date - 1)
            return true;
    }
    return false;
}

static bool is_shut(const history *self, fmrsv_date date) {
    return !self->trades[fmrsv_date_weekday(date)] || is_fixed_holiday(self, date) ||
           follows(self, same_week_of_month, date) || follows(self, last_week_of_month, date) ||
           follows(self, same_days_from_easter, date) || stands_in_for_holiday(self, date);
}

static fmrsv_date next_day(const history *self) {
    for (fmrsv_date date = self->last + 1; date <= self->last + LONGEST_CLOSURE; date++)
        if (!is_shut(self, date))
            return date;
    return self->last + 1;
}

/* A holiday may have moved the last date off the usual weekday. */
static fmrsv_date next_week(const history *self, fmrsv_date step) {
    for (fmrsv_date off = 0; off <= WEEK / 2; off = off > 0 ? -off : 1 - off)
        if (self->trades[fmrsv_date_weekday(self->last + step + off)])
            return self->last + step + off;
    return self->last + step;
}

static bool has_weekends(const history *self) {
    for (size_t row = 0; row < self->count; row++)
        if (fmrsv_is_weekend(self->dates[row]))
            return true;
    return false;
}

/* A date near either end of its month is taken for the month's first or last day. */
static fmrsv_date next_month(const history *self, int months) {
    enum { NEAR = 4 };
    const fmrsv_civil civil = fmrsv_date_to_civil(self->last);
    const bool at_end = self->last + NEAR >= month_start(civil.year, civil.month + 1);
    fmrsv_date date = at_end ? month_start(civil.year, civil.month + months + 1) - 1
                             : month_start(civil.year, civil.month + months) +
                                   (civil.day > NEAR ? civil.day - 1 : 0);
    while (fmrsv_is_weekend(date) && !has_weekends(self))
        date += at_end ? -1 : 1;
    return date;
}

static int compare_dates(const void *a, const void *b) {
    return *(const fmrsv_date *)a - *(const fmrsv_date *)b;
}

/* The median of the last steps between dates. */
static fmrsv_date usual_step(const history *self) {
    fmrsv_date steps[25] = {1};
    const size_t count = fmrsv_min_size(self->count - 1, FMRSV_COUNT(steps));
    for (size_t i = 0; i < count; i++)
        steps[i] = self->dates[self->count - 1 - i] - self->dates[self->count - 2 - i];
    qsort(steps, count, sizeof *steps, compare_dates);
    return steps[count ? (count - 1) / 2 : 0];
}

fmrsv_date fmrsv_next_trading_day(const fmrsv_date *dates, size_t count) {
    history self = {dates, count, .last = dates[count - 1]};
    learn_weekdays(&self);
    const fmrsv_date step = usual_step(&self);
    const fmrsv_date next = step >= SHORTEST_MONTH ? next_month(&self, (step + 15) / 30)
                            : step >= WEEK         ? next_week(&self, step)
                                                   : next_day(&self);
    return next > self.last ? next : self.last + 1; /* as the calendar ends, in 9999 */
}

double fmrsv_periods_per_year(const fmrsv_date *dates, size_t count) {
    enum { FIRST_ROWS = 60 };
    const size_t rows = fmrsv_min_size(count, FIRST_ROWS);
    const fmrsv_date step = usual_step(&(history){dates, rows, .last = dates[rows - 1]});
    if (step > 3)
        return fmax(round(step < SHORTEST_MONTH ? 365. / step : 12 / round(step / 30.4)), 1);
    size_t seen[WEEK] = {0}, weekdays = 0;
    for (size_t row = 0; row < rows; row++)
        seen[fmrsv_date_weekday(dates[row])]++;
    for (size_t weekday = 0; weekday < WEEK; weekday++)
        weekdays += seen[weekday] * 2 * WEEK > rows;
    return weekdays == WEEK ? 365 : (weekdays == WEEK - 1 ? 313 : FMRSV_TRADING_DAYS_IN_YEAR);
}

double fmrsv_days_of_interest(double periods_per_year) {
    if (periods_per_year >= 200)
        return 1;
    return (periods_per_year > 12 ? 52 * WEEK : 360) / periods_per_year;
}
