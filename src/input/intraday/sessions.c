#include "input/intraday/sessions.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

size_t fmrsv_sessions_point(const fmrsv_sessions *self, double time) {
    return (size_t)ceil(time / self->settings->step);
}

static size_t session_bytes(const fmrsv_sessions *self) {
    return sizeof(fmrsv_trading_session) + (self->steps + 1) * sizeof(fmrsv_timed_price);
}

static fmrsv_status scratch_failed(const fmrsv_sessions *self, fmrsv_error *error) {
    return fmrsv_fail(error, FMRSV_ERR_IO, "cannot keep a scratch file in %s: %s", self->folder,
                      strerror(errno));
}

fmrsv_status fmrsv_sessions_init(fmrsv_sessions *self, const fmrsv_realize_settings *settings,
                                 fmrsv_names series, double earliest, double latest,
                                 const char *folder, fmrsv_error *error) {
    /* A stamp's session can have the date before it, or one of the two after. */
    *self = (fmrsv_sessions){.settings = settings,
                             .count = series.count,
                             .first_date = (fmrsv_date)floor(earliest / FMRSV_DAY) - 1,
                             .last_date = (fmrsv_date)floor(latest / FMRSV_DAY) + 2,
                             .scratch = -1,
                             .folder = folder};
    self->steps = fmrsv_sessions_point(self, settings->hours.length);
    self->slots =
        FMRSV_NEW(&self->pool, uint32_t, (size_t)(self->last_date - self->first_date + 1));
    self->series = FMRSV_NEW(&self->pool, fmrsv_intraday_series, series.count);
    for (size_t i = 0; self->series && i < series.count; i++)
        self->series[i] = (fmrsv_intraday_series){
            .name = series.items[i],
            .session = fmrsv_pool_alloc(&self->pool, 1, session_bytes(self)),
            .date = INT32_MIN,
            .last_date = INT32_MIN,
            .earliest = INFINITY,
            .earliest_stamp = INFINITY};
    char *path = fmrsv_pool_printf(&self->pool, "%s/scratch.XXXXXX", folder);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    self->scratch = mkostemp(path, O_CLOEXEC);
    return self->scratch < 0 || unlink(path) != 0 ? scratch_failed(self, error) : FMRSV_OK;
}

void fmrsv_sessions_free(fmrsv_sessions *self) {
    if (self->folder && self->scratch >= 0)
        close(self->scratch);
    fmrsv_pool_free(&self->pool);
    *self = (fmrsv_sessions){0};
}

static off_t place_of(const fmrsv_sessions *self, const fmrsv_intraday_series *series) {
    const size_t slot = self->slots[series->date - self->first_date] - 1;
    return (off_t)((slot * self->count + (size_t)(series - self->series)) * session_bytes(self));
}

static fmrsv_status save(const fmrsv_sessions *self, fmrsv_intraday_series *series,
                         fmrsv_error *error) {
    const char *bytes = (const char *)series->session;
    for (size_t done = 0; done < session_bytes(self);) {
        const ssize_t written = pwrite(self->scratch, bytes + done, session_bytes(self) - done,
                                       place_of(self, series) + (off_t)done);
        if (written < 0)
            return scratch_failed(self, error);
        done += (size_t)written;
    }
    series->unsaved = false;
    return FMRSV_OK;
}

/* A session that was never saved reads as zeros, from a hole in the file or from beyond its end. */
static fmrsv_status turn_to(fmrsv_sessions *self, fmrsv_intraday_series *series, fmrsv_date date,
                            fmrsv_error *error) {
    if (series->date == date)
        return FMRSV_OK;
    if (series->unsaved)
        FMRSV_TRY(save(self, series, error));
    if (!fmrsv_sessions_has(self, date))
        self->slots[date - self->first_date] = ++self->slots_used;
    series->date = date;
    memset(series->session, 0, session_bytes(self));
    if (pread(self->scratch, series->session, session_bytes(self), place_of(self, series)) < 0)
        return scratch_failed(self, error);
    return FMRSV_OK;
}

fmrsv_status fmrsv_sessions_load(fmrsv_sessions *self, fmrsv_date date, fmrsv_error *error) {
    for (size_t i = 0; i < self->count; i++)
        FMRSV_TRY(turn_to(self, &self->series[i], date, error));
    return FMRSV_OK;
}

/* A quote within its session. A tick starts and ends at once. */
typedef struct {
    fmrsv_date date;
    fmrsv_timed_price start, end;
} span;

/* A bar that straddles the open gives only its close, and one that straddles the close is taken to
 * end there. A bar that ends as a 24-hour session opens belongs to the session before. */
static bool place_in_session(fmrsv_hours hours, const fmrsv_intraday_file *file,
                             const fmrsv_quote *quote, span *placed) {
    const double bar = file->bar_length, stamp = bar > 0 ? round(quote->time) : quote->time;
    const double since = stamp + (file->stamps == FMRSV_STAMPS_START ? bar : 0) - hours.open;
    const double day = bar > 0 ? ceil(since / FMRSV_DAY) - 1 : floor(since / FMRSV_DAY);
    const double end = since - day * FMRSV_DAY, start = end - bar;
    const bool opens = bar > 0 && start >= 0 && quote->open > 0;
    *placed = (span){(fmrsv_date)day + (hours.open + hours.length > FMRSV_DAY),
                     {fmax(start, 0), opens ? quote->open : quote->price},
                     {fmin(end, hours.length), quote->price}};
    return bar > 0 ? start < hours.length : end <= hours.length;
}

/* Of ticks with one stamp, the file's order tells which came last. */
static fmrsv_status record(fmrsv_intraday_series *series, const fmrsv_intraday_file *file,
                           const span *quote, size_t point, fmrsv_error *error) {
    fmrsv_trading_session *session = series->session;
    fmrsv_timed_price *last = &session->points[point], *first = &session->first;
    const bool empty = !session->file, tied = last->price > 0 && quote->end.time == last->time;
    if (session->file != file) {
        session->earlier_from = first->time;
        session->earlier_to = session->last_time;
        session->file = file;
    }
    if (file->bar_length
            ? tied && quote->end.price != last->price
            : quote->end.time > session->earlier_from && quote->end.time < session->earlier_to)
        return fmrsv_fail(error, FMRSV_ERR_DATA, "%s has %s: %s", series->name,
                          file->bar_length ? "another bar with this stamp and a different price"
                                           : "ticks around this time in another file",
                          "remove one; if they are of different series, give the files different "
                          "names or name the column of symbols with --symbol");
    if (empty || quote->start.time < first->time ||
        (quote->start.time == first->time && file->newest_first))
        *first = quote->start;
    if (tied ? !file->newest_first : quote->end.time >= last->time)
        *last = quote->end;
    session->last_time = fmax(session->last_time, quote->end.time);
    series->unsaved = true;
    return FMRSV_OK;
}

fmrsv_status fmrsv_sessions_add(fmrsv_sessions *self, size_t number,
                                const fmrsv_intraday_file *file, const fmrsv_quote *quote,
                                fmrsv_error *error) {
    fmrsv_intraday_series *series = &self->series[number];
    if (quote->time < file->earliest || quote->time > file->latest)
        return fmrsv_fail(error, FMRSV_ERR_DATA, "the file changed while it was read: try again");
    series->prices++;
    series->earliest_stamp = fmin(series->earliest_stamp, fmrsv_after_midnight(quote->time));
    series->latest_stamp = fmax(series->latest_stamp, fmrsv_after_midnight(quote->time));
    span placed;
    series->on_saturdays +=
        fmrsv_date_weekday((fmrsv_date)floor(quote->time / FMRSV_DAY)) == FMRSV_SATURDAY;
    if (!place_in_session(self->settings->hours, file, quote, &placed)) {
        series->outside++;
        return FMRSV_OK;
    }
    series->earliest = fmin(series->earliest, placed.start.time);
    series->latest = fmax(series->latest, placed.end.time);
    series->last_date = placed.date > series->last_date ? placed.date : series->last_date;
    FMRSV_TRY(turn_to(self, series, placed.date, error));
    return record(series, file, &placed, fmrsv_sessions_point(self, placed.end.time), error);
}
