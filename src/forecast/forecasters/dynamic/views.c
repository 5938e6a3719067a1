#include "forecast/forecasters/dynamic/views.h"

#include <math.h>
#include <string.h>

#include "forecast/history.h"
#include "stats/matrix.h"

/* With fewer days there is nothing to fit; with fewer matrices the returns alone are used. */
enum { FEWEST_DAYS = 40 };

/* An asset's realized variances are enough if it has so many, or half as many as returns. */
enum { ENOUGH_VARIANCES = 20 };

/* The most series that are in use at once, which does not depend on the data. */
enum { ROWS_FOR_AN_ASSET = 36, ROWS_WITHOUT_MATRICES = 24, SHARED_ROWS = 160 };

static bool has_enough_matrices(const fmrsv_window *window) {
    size_t days = 0;
    for (size_t t = 0; window->rcov && t < window->days; t++)
        days += fmrsv_window_has_matrix(window, t);
    for (size_t i = 0; days >= FEWEST_DAYS && i < window->assets; i++) {
        size_t variances = 0, returns = 0;
        for (size_t t = 0; t < window->days && variances < ENOUGH_VARIANCES; t++) {
            variances += fmrsv_window_has_variance(window, t, i);
            returns += isnan(window->returns[t * window->assets + i]) ? 0 : 1;
        }
        if (variances == 0 || (variances < ENOUGH_VARIANCES && 2 * variances < returns))
            return false;
    }
    return days >= FEWEST_DAYS;
}

/* A day of many assets tells more, and costs more, so they get fewer checkpoints. */
static fmrsv_checkpoints lay_checkpoints(const fmrsv_sample *sample) {
    enum { FEWEST = 8, MOST = 120, ASSET_DAYS = 800, LEAST_STEP = 4 };
    const size_t first = fmrsv_max_size(FMRSV_DYNAMIC_START, sample->days / 3);
    const size_t wanted = fmrsv_max_size(FEWEST, fmrsv_min_size(ASSET_DAYS / sample->assets, MOST));
    const size_t count = fmrsv_min_size(wanted, (sample->days - first) / LEAST_STEP);
    const fmrsv_checkpoints self = {count, FMRSV_NEW(sample->pool, size_t, count + 1)};
    for (size_t k = 0; self.days && k <= count; k++)
        self.days[k] = first + k * (sample->days - first) / count;
    return self;
}

fmrsv_status fmrsv_views_init(fmrsv_views *self, const fmrsv_information *known, fmrsv_pool *pool,
                              fmrsv_error *error) {
    const size_t p = known->window.assets;
    *self =
        (fmrsv_views){.weights = FMRSV_NEW(pool, double, p), .signs = FMRSV_NEW(pool, double, p)};
    const bool realized = has_enough_matrices(&known->window);
    const size_t rows = (realized ? ROWS_FOR_AN_ASSET : ROWS_WITHOUT_MATRICES) * p + SHARED_ROWS;
    const fmrsv_sample_request request = {realized, FEWEST_DAYS, known->horizon, known->date, rows};
    FMRSV_TRY(fmrsv_sample_init(&self->sample, &known->window, &request, pool, error));
    self->checkpoints = lay_checkpoints(&self->sample);
    self->plain.variances = fmrsv_variances_new(&self->sample, p);
    self->residual.variances = fmrsv_variances_new(&self->sample, p);
    self->market = fmrsv_variances_new(&self->sample, 1);
    self->loadings = fmrsv_daily_new(&self->sample.space, p);
    return fmrsv_pool_check(pool, error);
}

fmrsv_status fmrsv_views_find_market(fmrsv_views *self, double *correlations,
                                     const double *volatilities, fmrsv_error *error) {
    const size_t p = self->sample.assets;
    fmrsv_eigen first = fmrsv_eigen_new(p, self->sample.pool);
    FMRSV_TRY(fmrsv_pool_check(self->sample.pool, error));
    if (!fmrsv_eigen_find_first(&first, correlations))
        return fmrsv_fail(error, FMRSV_ERR_NUMERIC, "its correlations have no first component");
    double *direction = first.vectors, sum = 0, length = 0, gross = 0;
    for (size_t i = 0; i < p; i++) {
        sum += direction[i];
        length += fabs(direction[i]);
        gross += fabs(direction[i]) / volatilities[i];
    }
    self->alignment = fabs(sum) / length;
    for (size_t i = 0; i < p; i++) {
        direction[i] *= copysign(1, sum);
        self->signs[i] = fmax(-1, fmin(2 * sqrt((double)p) * direction[i], 1));
        self->weights[i] = direction[i] / volatilities[i] / gross;
    }
    return FMRSV_OK;
}

fmrsv_daily fmrsv_views_market_shocks(fmrsv_views *self, fmrsv_daily market,
                                      fmrsv_daily variances) {
    const fmrsv_daily shocks = fmrsv_daily_standardised(&self->sample.space, market, variances);
    for (size_t t = 0; t < self->sample.days; t++)
        shocks.values[t] *= self->alignment;
    return shocks;
}

void fmrsv_views_normalise_loadings(fmrsv_views *self) {
    fmrsv_daily_space *space = &self->sample.space;
    fmrsv_daily_divide(space, self->loadings,
                       fmrsv_daily_across(space, self->loadings, self->weights));
}

fmrsv_status fmrsv_mix_init(fmrsv_mix *self, const fmrsv_views *views, size_t count,
                            fmrsv_error *error) {
    const size_t matrices = (views->checkpoints.count + 1) * count;
    *self =
        (fmrsv_mix){count, .parts = FMRSV_NEW(views->sample.pool, double,
                                              matrices *fmrsv_packed_size(views->sample.assets))};
    return fmrsv_pool_check(views->sample.pool, error);
}

void fmrsv_swap_market(size_t assets, const double *weights, const double *loadings,
                       double variance, double *matrix, double *scratch) {
    double *shifts = scratch;
    fmrsv_packed_product(assets, matrix, weights, shifts);
    const double added = variance + fmrsv_dot(assets, weights, shifts);
    for (size_t i = 0; i < assets; i++)
        shifts[i] = added / 2 * loadings[i] - shifts[i];
    for (size_t j = 0; j < assets; j++)
        for (size_t i = j; i < assets; i++)
            *matrix++ += loadings[i] * shifts[j] + shifts[i] * loadings[j];
}

static double variance_at(const fmrsv_views *self, const fmrsv_variances *variances, size_t asset,
                          size_t checkpoint) {
    if (checkpoint == self->checkpoints.count)
        return variances->ahead[asset];
    return fmrsv_daily_row(variances->daily, asset)[self->checkpoints.days[checkpoint]];
}

/* The correlations give up a little to the identity, so that the result is positive definite even
 * where every part is singular. */
static void view_at(const fmrsv_views *self, const fmrsv_view *view, size_t checkpoint, double *cov,
                    double *volatilities) {
    const double kept = 1 - 1e-7;
    const size_t p = self->sample.assets, packed = fmrsv_packed_size(p);
    const fmrsv_mix *mix = &view->correlations;
    memset(cov, 0, packed * sizeof *cov);
    for (size_t a = 0; a < mix->count; a++) {
        const double *part = fmrsv_mix_part(mix, p, checkpoint, a);
        for (size_t k = 0; k < packed; k++)
            cov[k] += kept * mix->weights[a] * part[k];
    }
    for (size_t i = 0; i < p; i++) {
        cov[fmrsv_packed_index(p, i, i)] = 1;
        volatilities[i] = sqrt(variance_at(self, &view->variances, i, checkpoint));
    }
    fmrsv_scale_both_sides(p, volatilities, cov);
}

void fmrsv_views_average(const fmrsv_views *self, size_t checkpoint, double *cov, double *scratch) {
    const size_t p = self->sample.assets;
    double *loadings = scratch + p, *factor_view = scratch + 2 * p;
    view_at(self, &self->plain, checkpoint, cov, scratch);
    if (p == 1)
        return;
    view_at(self, &self->residual, checkpoint, factor_view, scratch);
    for (size_t i = 0; i < p; i++)
        loadings[i] = fmrsv_daily_row(self->loadings, i)[self->checkpoints.days[checkpoint]];
    fmrsv_swap_market(p, self->weights, loadings, variance_at(self, &self->market, 0, checkpoint),
                      factor_view, scratch);
    for (size_t k = 0; k < fmrsv_packed_size(p); k++)
        cov[k] = (cov[k] + 2 * factor_view[k]) / 3;
}
