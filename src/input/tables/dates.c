#include "input/tables/dates.h"

#include <math.h>
#include <string.h>

#include "base/numeric/dense.h"
#include "base/pool.h"
#include "input/text/timestamp.h"
#include "input/text/zone.h"

/* The column read in one order. */
typedef struct {
    fmrsv_date_order order;
    fmrsv_date *dates; /* of each distinct text */
    size_t reversals;  /* steps against the direction that most steps take */
} reading;

bool fmrsv_date_column_add(fmrsv_date_column *self, const char *text) {
    /* A long table repeats each date, row after row. */
    const bool repeats =
        *text && strcmp(text, fmrsv_dictionary_name(&self->texts, self->last)) == 0;
    size_t number = repeats ? self->last : fmrsv_dictionary_find(&self->texts, text);
    if (number == FMRSV_NOWHERE) {
        const unsigned orders = fmrsv_timestamp_orders(text) & ~self->ruled_out;
        if (!orders)
            return false;
        self->ruled_out = ~orders;
        number = fmrsv_dictionary_add(&self->texts, text);
    }
    self->last = number;
    fmrsv_buffer_append(&self->rows, &(uint32_t){(uint32_t)number}, sizeof(uint32_t));
    return true;
}

static reading read_in_order(const fmrsv_date_column *self, fmrsv_date_order order,
                             fmrsv_pool *pool) {
    reading result = {.order = order, .dates = FMRSV_NEW(pool, fmrsv_date, self->texts.count)};
    size_t rises = 0, falls = 0;
    for (size_t i = 0; result.dates && i < self->texts.count; i++) {
        fmrsv_timestamp stamp;
        fmrsv_timestamp_parse(fmrsv_dictionary_name(&self->texts, i), order, &stamp);
        result.dates[i] = stamp.date;
        rises += i && result.dates[i] > result.dates[i - 1];
        falls += i && result.dates[i] < result.dates[i - 1];
    }
    result.reversals = fmrsv_min_size(rises, falls);
    return result;
}

/* Fails if a rival gives other dates, unless it leaves them far less well sorted. */
static fmrsv_status rule_out(const fmrsv_date_column *self, const reading *best,
                             const reading *rival, fmrsv_error *error) {
    for (size_t i = 0; i < self->texts.count && rival->reversals <= 2 * best->reversals; i++)
        if (best->dates[i] != rival->dates[i])
            return fmrsv_fail(error, FMRSV_ERR_DATA,
                              "the date %s could be %s or %s, and no other date tells: set "
                              "data.date_order to dmy, mdy or ymd",
                              fmrsv_dictionary_name(&self->texts, i),
                              fmrsv_date_iso(best->dates[i]).text,
                              fmrsv_date_iso(rival->dates[i]).text);
    return FMRSV_OK;
}

static fmrsv_timestamp stamp_of(const fmrsv_date_column *self, const reading *best, size_t i) {
    fmrsv_timestamp stamp;
    fmrsv_timestamp_parse(fmrsv_dictionary_name(&self->texts, i), best->order, &stamp);
    return stamp;
}

static fmrsv_status date_in_zone(const fmrsv_date_column *self, reading *best, fmrsv_error *error) {
    fmrsv_zone zone = {.name = self->zone};
    const fmrsv_status status = fmrsv_zone_load(&zone, error);
    for (size_t i = 0; i < self->texts.count && status == FMRSV_OK; i++) {
        const fmrsv_timestamp stamp = stamp_of(self, best, i);
        const double utc = (double)stamp.date * FMRSV_DAY + stamp.seconds - stamp.offset;
        if (stamp.has_offset)
            best->dates[i] = (fmrsv_date)floor((utc + fmrsv_zone_offset(&zone, utc)) / FMRSV_DAY);
    }
    fmrsv_zone_free(&zone);
    return status;
}

/* East of Greenwich, midnight in UTC is the evening before, and the week runs from Sunday to
 * Thursday. Some markets really keep that week, but they close before 16:00 UTC, and not at 15:00.
 */
static const char *mend_midnights(const fmrsv_date_column *self, reading *best) {
    size_t weekdays[FMRSV_SUNDAY + 1] = {0};
    bool midnights = true;
    for (size_t i = 0; i < self->texts.count; i++) {
        const fmrsv_timestamp stamp = stamp_of(self, best, i);
        if (stamp.seconds < 10 * FMRSV_HOUR || stamp.offset != 0)
            return NULL;
        midnights &=
            stamp.seconds >= 15 * FMRSV_HOUR && fmod(stamp.seconds, 15 * FMRSV_MINUTE) == 0;
        weekdays[fmrsv_date_weekday(stamp.date)]++;
    }
    if (weekdays[FMRSV_SUNDAY] == 0 || weekdays[FMRSV_FRIDAY] + weekdays[FMRSV_SATURDAY] > 0)
        return NULL;
    for (size_t i = 0; i < self->texts.count && midnights; i++)
        best->dates[i]++;
    return midnights
               ? "the stamps have Sundays and no Fridays, like local midnights written in UTC, "
                 "so each was dated a day later; set data.zone to the market's time zone"
               : "the stamps have Sundays and no Fridays; if they are local midnights written "
                 "in UTC, set data.zone to the market's time zone";
}

static fmrsv_status resolve(const fmrsv_date_column *self, fmrsv_date_order *order,
                            fmrsv_date *dates, const char **doubt, fmrsv_pool *pool,
                            fmrsv_error *error) {
    const bool settled = *order && !(self->ruled_out >> *order & 1);
    reading readings[FMRSV_ORDER_COUNT] = {0}, *best = readings;
    size_t count = 0;
    for (unsigned tried = FMRSV_ORDER_DMY; tried < FMRSV_ORDER_COUNT; tried++)
        if (settled ? tried == *order : !(self->ruled_out >> tried & 1))
            readings[count++] = read_in_order(self, (fmrsv_date_order)tried, pool);
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    for (size_t k = 1; k < count; k++)
        best = readings[k].reversals < best->reversals ? &readings[k] : best;
    for (size_t k = 0; k < count; k++)
        FMRSV_TRY(rule_out(self, best, &readings[k], error));
    if (self->zone && best->dates)
        FMRSV_TRY(date_in_zone(self, best, error));
    *doubt = self->zone || !best->dates ? NULL : mend_midnights(self, best);
    const uint32_t *rows = (const uint32_t *)self->rows.bytes;
    for (size_t row = 0; best->dates && row < self->rows.size / sizeof *rows; row++)
        dates[row] = best->dates[rows[row]];
    fmrsv_timestamp stamp;
    const bool self_evident =
        fmrsv_timestamp_parse(fmrsv_dictionary_name(&self->texts, 0), FMRSV_ORDER_UNKNOWN, &stamp);
    *order = self_evident ? FMRSV_ORDER_UNKNOWN : best->order;
    return FMRSV_OK;
}

fmrsv_status fmrsv_date_column_resolve(const fmrsv_date_column *self, fmrsv_date_order *order,
                                       fmrsv_date *dates, const char **doubt, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_dictionary_check(&self->texts, error));
    FMRSV_TRY(fmrsv_buffer_check(&self->rows, error));
    fmrsv_pool pool = {0};
    const fmrsv_status status = resolve(self, order, dates, doubt, &pool, error);
    fmrsv_pool_free(&pool);
    return status;
}

void fmrsv_date_column_free(fmrsv_date_column *self) {
    fmrsv_dictionary_free(&self->texts);
    fmrsv_buffer_free(&self->rows);
}
