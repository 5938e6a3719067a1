/* Each series' prices on each day's grid, kept in a scratch file.
 *
 * Memory holds one session of each series, so rows may come in any order and from any number of
 * files, and a longer sample costs only disk. Times are seconds since the open. */
#pragma once

#include "input/intraday/survey.h"

typedef struct {
    double time, price; /* the price is 0 if there is none */
} fmrsv_timed_price;

typedef struct {
    const fmrsv_intraday_file *file; /* the last that had a price; NULL if none had */
    fmrsv_timed_price first;
    double last_time;
    double earlier_from, earlier_to; /* what the files before `file` span */
    fmrsv_timed_price points[];      /* point k has the last price after k - 1 steps and up to k */
} fmrsv_trading_session;

typedef struct {
    const char *name;
    fmrsv_trading_session *session;
    fmrsv_date date; /* of that session */
    bool unsaved;
    size_t prices;
    size_t outside, on_saturdays;        /* of those: left out by the hours, and on that day */
    fmrsv_date last_date;                /* with a price within the hours */
    double earliest, latest;             /* of those prices, on any day */
    double earliest_stamp, latest_stamp; /* of all prices, after midnight */
} fmrsv_intraday_series;

typedef struct {
    const fmrsv_realize_settings *settings;
    size_t steps; /* in a full session; the last may be short */
    size_t count;
    fmrsv_intraday_series *series;
    fmrsv_date first_date, last_date;
    uint32_t *slots; /* each date's place in the file, from 1; 0 if it has no prices */
    uint32_t slots_used;
    int scratch; /* its descriptor */
    const char *folder;
    fmrsv_pool pool;
} fmrsv_sessions;

/* For stamps from `earliest` to `latest`. The scratch file is made in `folder`, and has no name.
 * Borrows its arguments. Free the sessions whether or not this succeeds. */
fmrsv_status fmrsv_sessions_init(fmrsv_sessions *self, const fmrsv_realize_settings *settings,
                                 fmrsv_names series, double earliest, double latest,
                                 const char *folder, fmrsv_error *error);

/* Adds a quote to series `number`, unless it is outside the hours. */
fmrsv_status fmrsv_sessions_add(fmrsv_sessions *self, size_t number,
                                const fmrsv_intraday_file *file, const fmrsv_quote *quote,
                                fmrsv_error *error);

static inline bool fmrsv_sessions_has(const fmrsv_sessions *self, fmrsv_date date) {
    return self->slots[date - self->first_date] != 0;
}

/* Brings every series' session of a date that has prices into memory. */
fmrsv_status fmrsv_sessions_load(fmrsv_sessions *self, fmrsv_date date, fmrsv_error *error);

/* The first point at or after a time. */
size_t fmrsv_sessions_point(const fmrsv_sessions *self, double time);

void fmrsv_sessions_free(fmrsv_sessions *self);
