#include "input/closed_days.h"

#include <math.h>
#include <string.h>

#include "base/text/phrase.h"
#include "input/frequency.h"

enum { FEWEST_WEEKEND_DAYS = 4, PRIOR_DAYS = 20 };

/* A weekday is padding if all series stand still, and chance would do that less often than this. */
static const double least_chance = 1e-3;

/* What one series has done on the rows so far. */
typedef struct {
    double price;
    size_t days, zeros;
    size_t weekend_rows; /* since its first move */
    bool moved, moved_at_weekend;
} history;

typedef enum { ABSENT, STILL, MOVED } motion;

static motion follow(history *past, const fmrsv_series *file, double value) {
    const double before = fmrsv_leading_rows(file) ? past->price : 0;
    if (isnan(value))
        return ABSENT;
    past->price = value;
    if (fmrsv_leading_rows(file) && before == 0)
        return ABSENT;
    return value == before ? STILL : MOVED;
}

typedef struct {
    const fmrsv_series *returns, *factors;
    history *pasts; /* of the assets, and then the factors */
    motion *motions;
} watch;

static bool is_padding(const watch *self, fmrsv_date date) {
    const fmrsv_civil day = fmrsv_date_to_civil(date);
    bool shut = fmrsv_is_weekend(date) || (day.month == 1 && day.day == 1) ||
                (day.month == 12 && day.day == 25);
    size_t still = 0;
    double chance = 1;
    for (size_t k = 0; k < self->returns->count + self->factors->count; k++) {
        const history *past = &self->pasts[k];
        if (self->motions[k] == MOVED)
            return false;
        if (self->motions[k] == ABSENT)
            continue;
        still++;
        shut &= !past->moved_at_weekend;
        chance *= (double)(past->zeros + 1) / (double)(past->days + PRIOR_DAYS);
    }
    return still && (shut || (still > 1 && chance < least_chance));
}

/* Only earlier rows judge a row, so that later data cannot change it. */
static void mark_padding(const watch *self, bool *closed) {
    const size_t p = self->returns->count, count = p + self->factors->count;
    for (size_t row = 0; row < self->returns->days; row++) {
        const fmrsv_date date = self->returns->dates[row];
        const double *indices = fmrsv_series_on(self->factors, date);
        for (size_t k = 0; k < count; k++)
            self->motions[k] =
                k < p ? follow(&self->pasts[k], self->returns, self->returns->values[row * p + k])
                      : follow(&self->pasts[k], self->factors, indices ? indices[k - p] : NAN);
        closed[row] = is_padding(self, date);
        for (size_t k = 0; k < count && !closed[row]; k++) {
            history *past = &self->pasts[k];
            past->days += self->motions[k] != ABSENT;
            past->zeros += self->motions[k] == STILL;
            past->weekend_rows += past->moved && fmrsv_is_weekend(date);
            past->moved |= self->motions[k] == MOVED && !fmrsv_is_weekend(date);
            past->moved_at_weekend |= self->motions[k] == MOVED && fmrsv_is_weekend(date);
        }
    }
}

/* A market that trades on Sundays in place of Fridays has moved at a weekend, and so has a coin. */
static const char *weekday_asset(const watch *self) {
    for (size_t k = 0; k < self->returns->count; k++)
        if (self->pasts[k].weekend_rows >= FEWEST_WEEKEND_DAYS &&
            !self->pasts[k].moved_at_weekend &&
            self->pasts[k].days - self->pasts[k].zeros > PRIOR_DAYS / 2)
            return self->returns->names[k];
    return NULL;
}

static double compound(fmrsv_units units, double first, double second) {
    const double one = units.scale == FMRSV_SCALE_DECIMAL ? 1 : 100;
    return first + second + (units.kind == FMRSV_KIND_SIMPLE ? first * second / one : 0);
}

static void remove_dates(fmrsv_series *file, const fmrsv_date *dates, size_t count) {
    const size_t width = file->count;
    const bool adds = file->units.kind == FMRSV_KIND_LOG || file->units.kind == FMRSV_KIND_SIMPLE;
    size_t kept = 0;
    for (size_t row = 0; row < file->days; row++) {
        double *values = file->values + row * width;
        const size_t place = fmrsv_dates_before(dates, count, file->dates[row]);
        if (place == count || dates[place] != file->dates[row]) {
            file->dates[kept] = file->dates[row];
            memmove(file->values + kept++ * width, values, width * sizeof *values);
            continue;
        }
        for (size_t j = 0; adds && row + 1 < file->days && j < width; j++)
            if (!isnan(values[j]))
                values[width + j] = compound(file->units, values[j], values[width + j]);
    }
    file->days = kept;
}

static void report(const fmrsv_inputs *inputs, const bool *closed, const char *asset) {
    const fmrsv_series *returns = &inputs->files[FMRSV_RETURNS];
    if (memchr(closed, true, returns->days))
        fmrsv_notes_add(&inputs->provenance->assumed,
                        "%s: no series moves on %s, so the market is taken as closed; "
                        "data.calendar = all keeps such rows",
                        returns->path,
                        fmrsv_phrase_days(returns->dates, closed, returns->days).text);
    if (asset)
        fmrsv_notes_add(&inputs->provenance->warnings,
                        "%s: %s does not trade at weekends, so the weekend rows are dropped, and "
                        "Monday's returns run from Friday; set data.calendar to weekdays or all",
                        returns->path, asset);
}

static fmrsv_status remove_closed(fmrsv_inputs *inputs, fmrsv_pool *pool, fmrsv_error *error) {
    fmrsv_series *returns = &inputs->files[FMRSV_RETURNS], *factors = &inputs->files[FMRSV_FACTORS];
    const size_t series = returns->count + factors->count;
    const watch seen = {returns, factors, FMRSV_NEW(pool, history, series),
                        FMRSV_NEW(pool, motion, series)};
    bool *closed = FMRSV_NEW(pool, bool, returns->days);
    fmrsv_date *dates = FMRSV_NEW(pool, fmrsv_date, returns->days);
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    mark_padding(&seen, closed);
    const bool asked = inputs->settings->calendar == FMRSV_CALENDAR_WEEKDAYS;
    const char *asset = asked ? NULL : weekday_asset(&seen);
    size_t count = 0;
    for (size_t row = 0; row < returns->days; row++)
        if (closed[row] || ((asked || asset) && fmrsv_is_weekend(returns->dates[row])))
            dates[count++] = returns->dates[row];
    if (count == returns->days)
        return FMRSV_OK; /* series that never move are named later */
    report(inputs, closed, asset);
    for (size_t input = 0; input < FMRSV_RATES; input++)
        remove_dates(&inputs->files[input], dates, count);
    return FMRSV_OK;
}

fmrsv_status fmrsv_closed_days_remove(fmrsv_inputs *inputs, fmrsv_error *error) {
    const fmrsv_series *returns = &inputs->files[FMRSV_RETURNS];
    if (inputs->settings->calendar == FMRSV_CALENDAR_ALL ||
        fmrsv_frequency_of(returns, FMRSV_NOWHERE) > FMRSV_DAILY)
        return FMRSV_OK;
    fmrsv_pool pool = {0};
    const fmrsv_status status = remove_closed(inputs, &pool, error);
    fmrsv_pool_free(&pool);
    return status;
}
