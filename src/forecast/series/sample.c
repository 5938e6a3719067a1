#include "forecast/series/sample.h"

#include <math.h>
#include <string.h>

#include "forecast/history.h"
#include "panel/matrix.h"
#include "panel/trading_days.h"

/* The rows that the sample and the filling of its gaps need: for each asset, and besides. */
enum { ROWS_FOR_AN_ASSET = 10, SHARED_ROWS = 8 };

/* A singular matrix stands apart from the window's others, and has not been corrected. */
typedef struct {
    const double *entries, *scales;
} day_matrix;

static const double *singular_on(const fmrsv_window *window, size_t day) {
    return window->singular_rcov ? window->singular_rcov + day * fmrsv_packed_size(window->assets)
                                 : NULL;
}

static day_matrix matrix_on(const fmrsv_window *window, size_t day) {
    const double *singular = singular_on(window, day);
    if (singular && fmrsv_matrix_count(window->assets, singular) > 0)
        return (day_matrix){singular, window->bias_scale};
    return (day_matrix){window->rcov + day * fmrsv_packed_size(window->assets), NULL};
}

bool fmrsv_window_has_variance(const fmrsv_window *window, size_t day, size_t asset) {
    const size_t p = window->assets;
    const double *singular = singular_on(window, day);
    return fmrsv_matrix_has(p, window->rcov + day * fmrsv_packed_size(p), asset) ||
           (singular && fmrsv_matrix_has(p, singular, asset));
}

bool fmrsv_window_has_matrix(const fmrsv_window *window, size_t day) {
    for (size_t i = 0; i < window->assets; i++)
        if (fmrsv_window_has_variance(window, day, i))
            return true;
    return false;
}

static bool has_return(const fmrsv_window *window, size_t day) {
    for (size_t i = 0; i < window->assets; i++)
        if (!isnan(window->returns[day * window->assets + i]))
            return true;
    return false;
}

static size_t choose_days(const fmrsv_window *window, bool realized, size_t *days) {
    size_t count = 0;
    for (size_t t = 0; t < window->days; t++)
        if ((realized && fmrsv_window_has_matrix(window, t)) ||
            (has_return(window, t) && (count || !realized)))
            days[count++] = t;
    return count;
}

/* The later days of the horizon are guessed from the window, as they must be for tomorrow. */
static void gather_dates(fmrsv_sample *self, const fmrsv_window *window, fmrsv_date first_date) {
    for (size_t t = 0; t < self->days; t++)
        self->dates[t] = window->dates[self->window_days[t]];
    self->dates[self->days] = first_date;
    for (size_t t = self->days + 1; t < self->days + self->horizon; t++)
        self->dates[t] = fmrsv_next_trading_day(self->dates, t);
}

static fmrsv_status gather_returns(fmrsv_sample *self, const fmrsv_window *window,
                                   const double *means, fmrsv_error *error) {
    const size_t p = self->assets;
    for (size_t i = 0; i < p; i++) {
        double *returns = fmrsv_daily_row(self->returns, i), lowest = HUGE_VAL, highest = -HUGE_VAL;
        for (size_t t = 0; t < self->days; t++) {
            returns[t] = window->returns[self->window_days[t] * p + i] - means[i];
            lowest = returns[t] < lowest ? returns[t] : lowest;
            highest = returns[t] > highest ? returns[t] : highest;
        }
        if (!(highest > lowest))
            return fmrsv_fail(error, FMRSV_ERR_NUMERIC, "%s has no two returns that differ",
                              window->asset_names[i]);
    }
    return FMRSV_OK;
}

static void gather_matrices(fmrsv_sample *self, const fmrsv_window *window) {
    const size_t p = self->assets;
    for (size_t t = 0; t < self->days; t++) {
        const day_matrix matrix = matrix_on(window, self->window_days[t]);
        double *entry = self->matrices.values + t;
        for (size_t j = 0, k = 0; j < p; j++)
            for (size_t i = j; i < p; i++, k++, entry += self->matrices.length)
                *entry = matrix.entries[k] *
                         (matrix.scales ? sqrt(matrix.scales[i] * matrix.scales[j]) : 1);
    }
}

static void weigh_days(fmrsv_sample *self) {
    for (size_t i = 0; i < self->assets; i++) {
        const double *seen = self->matrices.values ? fmrsv_sample_entry(self, i, i)
                                                   : fmrsv_daily_row(self->returns, i);
        for (size_t t = 0; t < self->days; t++)
            fmrsv_daily_row(self->weights, i)[t] = isnan(seen[t]) ? FMRSV_FILLED_DAY_WEIGHT : 1;
    }
}

static fmrsv_status allocate(fmrsv_sample *self, const fmrsv_sample_request *request,
                             fmrsv_error *error) {
    const size_t length = self->days + self->horizon, packed = fmrsv_packed_size(self->assets);
    self->dates = FMRSV_NEW(self->pool, fmrsv_date, length);
    self->space = fmrsv_daily_space_new(
        fmrsv_max_size(ROWS_FOR_AN_ASSET * self->assets + SHARED_ROWS, request->rows), self->days,
        self->horizon, self->pool);
    if (request->realized)
        self->matrices =
            (fmrsv_daily){packed, length, FMRSV_NEW(self->pool, double, (packed * length))};
    FMRSV_TRY(fmrsv_pool_check(self->pool, error));
    self->returns = fmrsv_daily_new(&self->space, self->assets);
    self->unseen = fmrsv_daily_new(&self->space, self->assets);
    self->weights = fmrsv_daily_new(&self->space, self->assets);
    return FMRSV_OK;
}

static fmrsv_status check_variances(const fmrsv_window *window, fmrsv_error *error) {
    for (size_t i = 0; i < window->assets; i++) {
        size_t t = 0;
        while (t < window->days && !fmrsv_window_has_variance(window, t, i))
            t++;
        if (t == window->days)
            return fmrsv_fail(error, FMRSV_ERR_NUMERIC, "%s has no realized variance in the window",
                              window->asset_names[i]);
    }
    return FMRSV_OK;
}

fmrsv_status fmrsv_sample_init(fmrsv_sample *self, const fmrsv_window *window,
                               const fmrsv_sample_request *request, fmrsv_pool *pool,
                               fmrsv_error *error) {
    const bool realized = request->realized;
    *self = (fmrsv_sample){.assets = window->assets,
                           .horizon = request->horizon,
                           .window_days = FMRSV_NEW(pool, size_t, window->days),
                           .pool = pool};
    double *means = FMRSV_NEW(pool, double, window->assets);
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    self->days = choose_days(window, realized, self->window_days);
    FMRSV_TRY(fmrsv_require_days(self->days, request->fewest_days, "a return", error));
    if (realized)
        FMRSV_TRY(check_variances(window, error));
    FMRSV_TRY(allocate(self, request, error));
    fmrsv_window_mean(window, means);
    gather_dates(self, window, request->first_date);
    FMRSV_TRY(gather_returns(self, window, means, error));
    if (realized)
        gather_matrices(self, window);
    weigh_days(self);
    FMRSV_TRY(fmrsv_fill_returns(self, error));
    return realized ? fmrsv_fill_matrices(self, error) : FMRSV_OK;
}

fmrsv_daily fmrsv_sample_variances(fmrsv_sample *self) {
    const fmrsv_daily variances = fmrsv_daily_new(&self->space, self->assets);
    for (size_t i = 0; i < self->assets; i++)
        memcpy(fmrsv_daily_row(variances, i), fmrsv_sample_entry(self, i, i),
               self->days * sizeof(double));
    return variances;
}

fmrsv_daily fmrsv_sample_squares(fmrsv_sample *self, fmrsv_daily returns) {
    return fmrsv_daily_add(&self->space, fmrsv_daily_product(&self->space, returns, returns),
                           self->unseen, 1);
}
