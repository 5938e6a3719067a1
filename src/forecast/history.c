#include "forecast/history.h"

#include <math.h>
#include <string.h>

#include "forecast/series/sample.h"
#include "panel/matrix.h"

void fmrsv_window_mean(const fmrsv_window *window, double *mean) {
    for (size_t i = 0; i < window->assets; i++) {
        double sum = 0, count = 0;
        for (size_t t = 0; t < window->days; t++)
            if (!isnan(window->returns[t * window->assets + i])) {
                sum += window->returns[t * window->assets + i];
                count++;
            }
        mean[i] = count > 0 ? sum / count : 0;
    }
}

fmrsv_status fmrsv_require_days(size_t days, size_t needed, const char *with, fmrsv_error *error) {
    if (days < needed)
        return fmrsv_fail(error, FMRSV_ERR_NUMERIC, "it needs %zu days with %s; the window has %zu",
                          needed, with, days);
    return FMRSV_OK;
}

/* Without the singular matrices, which only `dynamic` reads. */
static fmrsv_status fill_gaps(fmrsv_sample *filled, fmrsv_window window, bool realized,
                              fmrsv_pool *pool, fmrsv_error *error) {
    const fmrsv_sample_request request = {realized, .fewest_days = 1, .horizon = 1};
    window.singular_rcov = NULL;
    return fmrsv_sample_init(filled, &window, &request, pool, error);
}

static fmrsv_status fill_residuals(const fmrsv_residuals *self, const fmrsv_window *window,
                                   fmrsv_pool *pool, fmrsv_error *error) {
    fmrsv_sample filled;
    FMRSV_TRY(fill_gaps(&filled, *window, false, pool, error));
    for (size_t t = 0, k = 0; t < self->days; t++)
        for (size_t i = 0; i < self->assets; i++, k++) {
            self->values[k] = fmrsv_daily_row(filled.returns, i)[t];
            self->unseen[k] = fmrsv_daily_row(filled.unseen, i)[t];
        }
    return FMRSV_OK;
}

fmrsv_status fmrsv_residuals_init(fmrsv_residuals *self, const fmrsv_window *window, size_t needed,
                                  fmrsv_pool *pool, fmrsv_error *error) {
    const size_t p = window->assets;
    *self = (fmrsv_residuals){.assets = p,
                              .values = FMRSV_NEW(pool, double, (window->days * p)),
                              .unseen = FMRSV_NEW(pool, double, (window->days * p))};
    double *mean = FMRSV_NEW(pool, double, p);
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    fmrsv_window_mean(window, mean);
    bool partial = false;
    for (size_t t = 0; t < window->days; t++) {
        double *residuals = self->values + self->days * p;
        size_t missing = 0;
        for (size_t i = 0; i < p; i++) {
            residuals[i] = window->returns[t * p + i] - mean[i];
            missing += isnan(residuals[i]) ? 1 : 0;
        }
        self->days += missing < p;
        partial = partial || (missing > 0 && missing < p);
    }
    FMRSV_TRY(fmrsv_require_days(self->days, needed, "returns", error));
    return partial ? fill_residuals(self, window, pool, error) : FMRSV_OK;
}

static fmrsv_status fill_matrices(const fmrsv_realized_days *self, const fmrsv_window *window,
                                  fmrsv_pool *pool, fmrsv_error *error) {
    const size_t p = self->assets, packed = fmrsv_packed_size(p);
    fmrsv_sample filled;
    FMRSV_TRY(fill_gaps(&filled, *window, true, pool, error));
    for (size_t t = 0, day = 0; t < filled.days; t++) {
        const size_t count = fmrsv_matrix_count(p, window->rcov + filled.window_days[t] * packed);
        day += count > 0;
        if (count == 0 || count == p)
            continue;
        double *matrix = FMRSV_NEW(pool, double, packed);
        FMRSV_TRY(fmrsv_pool_check(pool, error));
        for (size_t k = 0; k < packed; k++)
            matrix[k] = fmrsv_daily_row(filled.matrices, k)[t];
        for (size_t i = 0; i < p; i++)
            self->weights[i * self->days + day - 1] = fmrsv_daily_row(filled.weights, i)[t];
        self->matrices[day - 1] = matrix;
    }
    return FMRSV_OK;
}

fmrsv_status fmrsv_realized_days_init(fmrsv_realized_days *self, const fmrsv_window *window,
                                      size_t needed, fmrsv_pool *pool, fmrsv_error *error) {
    const size_t p = window->assets;
    *self = (fmrsv_realized_days){.assets = p,
                                  .matrices = FMRSV_NEW(pool, const double *, window->days),
                                  .returns = FMRSV_NEW(pool, const double *, window->days),
                                  .weights = FMRSV_NEW(pool, double, (window->days * p))};
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    bool partial = false;
    for (size_t t = 0; t < window->days; t++) {
        self->matrices[self->days] = window->rcov + t * fmrsv_packed_size(p);
        self->returns[self->days] = window->returns + t * p;
        const size_t count = fmrsv_matrix_count(p, self->matrices[self->days]);
        self->days += count > 0;
        partial = partial || (count > 0 && count < p);
    }
    for (size_t k = 0; k < self->days * p; k++)
        self->weights[k] = 1;
    FMRSV_TRY(fmrsv_require_days(self->days, needed, "a realized matrix", error));
    return partial ? fill_matrices(self, window, pool, error) : FMRSV_OK;
}

void fmrsv_residuals_blend(const fmrsv_residuals *self, size_t day, double keep, double weight,
                           double *matrix) {
    const double *e = self->values + day * self->assets;
    for (size_t j = 0; j < self->assets; j++) {
        const double weighted = weight * e[j];
        double *diagonal = matrix;
        for (size_t i = j; i < self->assets; i++, matrix++)
            *matrix = keep * *matrix + weighted * e[i];
        *diagonal += weight * self->unseen[day * self->assets + j];
    }
}

void fmrsv_residuals_cov(const fmrsv_residuals *self, double *cov) {
    memset(cov, 0, fmrsv_packed_size(self->assets) * sizeof(double));
    for (size_t t = 0; t < self->days; t++)
        fmrsv_residuals_blend(self, t, 1, 1 / (double)self->days, cov);
}

void fmrsv_scale_both_sides(size_t assets, const double *scales, double *matrix) {
    for (size_t j = 0; j < assets; j++)
        for (size_t i = j; i < assets; i++)
            *matrix++ *= scales[i] * scales[j];
}
