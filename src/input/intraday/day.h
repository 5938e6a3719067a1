/* From one day's sessions to its returns and its realized covariance. */
#pragma once

#include "input/intraday/sessions.h"

/* In the units of a panel; NaN is unobserved. */
typedef struct {
    fmrsv_date date;
    double *returns; /* from close to close: the assets, and then the factors */
    double *rcov;    /* packed */
} fmrsv_realized_day;

/* Days of one kind, and the first few of them. */
typedef struct {
    size_t count;
    fmrsv_buffer examples;
} fmrsv_tally;

enum {
    FMRSV_TALLY_HALF,
    FMRSV_TALLY_EVE,
    FMRSV_TALLY_QUIET,
    FMRSV_TALLY_CLOSED,
    FMRSV_TALLY_FLAT,
    FMRSV_TALLY_PARTIAL,
    FMRSV_TALLY_GAP,
    FMRSV_TALLY_SPLIT,
    FMRSV_TALLY_SPIKE,
    FMRSV_TALLIES
};

typedef struct {
    const fmrsv_sessions *sessions;
    size_t assets;  /* the first so many series */
    double *closes; /* each series' log price at the last close */
    double *paths;  /* [points][series]: log prices, all times 100 */
    double *work;   /* [series] */
    fmrsv_tally tallies[FMRSV_TALLIES];
    fmrsv_pool pool;
} fmrsv_day_maker;

/* Free the maker whether or not this succeeds. */
fmrsv_status fmrsv_day_maker_init(fmrsv_day_maker *self, const fmrsv_sessions *sessions,
                                  size_t assets, fmrsv_error *error);

/* Takes the loaded sessions of `day->date`, each date in turn. False for a day that is left out. */
bool fmrsv_day_make(fmrsv_day_maker *self, fmrsv_realized_day *day);

/* Says what was done about the days that were not full. */
void fmrsv_day_maker_report(const fmrsv_day_maker *self, fmrsv_provenance *notes);

void fmrsv_day_maker_free(fmrsv_day_maker *self);
