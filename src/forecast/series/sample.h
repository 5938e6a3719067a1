/* A window as series by asset, with their gaps filled in. */
#pragma once

#include "base/numeric/dense.h"
#include "forecast/series/daily.h"
#include "panel/window.h"

/* Not 0, so that an asset with few days of its own leans on those that were filled in. */
#define FMRSV_FILLED_DAY_WEIGHT 0.01

typedef struct {
    bool realized; /* with the matrices */
    size_t fewest_days;
    size_t horizon;        /* at least 1 */
    fmrsv_date first_date; /* of the horizon */
    size_t rows;           /* that its space must have, if the caller makes series there */
} fmrsv_sample_request;

typedef struct {
    size_t assets, days, horizon;
    size_t *window_days;  /* [days]: those on which anything was seen, from the first matrix on */
    fmrsv_date *dates;    /* [days + horizon] */
    fmrsv_daily returns;  /* less their means; where missing, what the other assets imply */
    fmrsv_daily unseen;   /* the variance of a missing return around that value, and else 0 */
    fmrsv_daily matrices; /* a row for each packed entry; no values where only returns are used */
    fmrsv_daily weights;  /* of each day in a fit: 1, or FMRSV_FILLED_DAY_WEIGHT */
    fmrsv_daily_space space;
    fmrsv_pool *pool;
} fmrsv_sample;

/* FMRSV_ERR_NUMERIC if the window has too few days, or an asset that never moves. */
fmrsv_status fmrsv_sample_init(fmrsv_sample *self, const fmrsv_window *window,
                               const fmrsv_sample_request *request, fmrsv_pool *pool,
                               fmrsv_error *error);

/* Whether a day has a realized variance of an asset, or of any, be it in a singular matrix. */
bool fmrsv_window_has_variance(const fmrsv_window *window, size_t day, size_t asset);
bool fmrsv_window_has_matrix(const fmrsv_window *window, size_t day);

static inline double *fmrsv_sample_entry(const fmrsv_sample *self, size_t i, size_t j) {
    return fmrsv_daily_row(self->matrices, fmrsv_packed_index(self->assets, i, j));
}

static inline bool fmrsv_sample_has_return(const fmrsv_sample *self, size_t asset, size_t day) {
    return fmrsv_daily_row(self->unseen, asset)[day] == 0;
}

/* The realized variances. */
fmrsv_daily fmrsv_sample_variances(fmrsv_sample *self);

/* The squares of the returns or of their residuals, with what is expected of the missing ones. */
fmrsv_daily fmrsv_sample_squares(fmrsv_sample *self, fmrsv_daily returns);

/* Both replace NaN; the matrices need the returns done first. */
fmrsv_status fmrsv_fill_returns(fmrsv_sample *self, fmrsv_error *error);
fmrsv_status fmrsv_fill_matrices(fmrsv_sample *self, fmrsv_error *error);
