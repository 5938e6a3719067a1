#include "evaluate/outcome.h"

#include <math.h>

#include "base/numeric/dense.h"
#include "base/numeric/outer.h"

static void add_rows(size_t rows, size_t width, const double *values, double *sums) {
    for (size_t row = 0; row < rows; row++)
        for (size_t k = 0; k < width; k++)
            sums[k] = row ? sums[k] + values[row * width + k] : values[k];
}

void fmrsv_sum_returns(const fmrsv_panel *panel, size_t first, size_t horizon, double *sums) {
    if (first + horizon <= panel->days)
        add_rows(horizon, panel->assets, panel->returns + first * panel->assets, sums);
}

static void add_earned(size_t p, const double *returns, const double *matrix, double *earned,
                       double *realized) {
    for (size_t j = 0, k = 0; j < p; j++) {
        earned[j] += isnan(returns[j]) ? 0 : returns[j];
        for (size_t i = j; i < p; i++, k++)
            realized[k] += isnan(returns[i] + returns[j]) ? 0 : matrix[k];
    }
}

fmrsv_status fmrsv_outcome_observe(fmrsv_outcome *self, const fmrsv_outcome_request *request,
                                   fmrsv_pool *pool, fmrsv_error *error) {
    const fmrsv_panel *panel = request->panel;
    const fmrsv_span window = request->window;
    const size_t p = panel->assets, packed = fmrsv_packed_size(p);
    const size_t first = window.first + window.days, horizon = request->horizon;
    *self = (fmrsv_outcome){.definite = panel->rcov && !panel->singular};
    FMRSV_TRY(
        fmrsv_corrector_choose(request->corrector, window.first, window.days, &self->bias, error));
    if (first + horizon > panel->days)
        return FMRSV_OK;
    double *returns = FMRSV_NEW(pool, double, 2 * p),
           *realized = FMRSV_NEW(pool, double, 2 * packed);
    double *matrices = FMRSV_NEW(pool, double, (horizon * packed));
    FMRSV_TRY(fmrsv_pool_check(pool, error));
    if (panel->rcov)
        FMRSV_TRY(fmrsv_corrector_apply(request->corrector, first, horizon, matrices, error));
    for (size_t t = 0; t < horizon; t++) {
        const double *day = panel->returns + (first + t) * p;
        if (!panel->rcov)
            fmrsv_add_outer_product(p, day, matrices + t * packed);
        add_earned(p, day, matrices + t * packed, returns + p, realized + packed);
    }
    fmrsv_sum_returns(panel, first, horizon, returns);
    add_rows(horizon, packed, matrices, realized);
    self->returns = returns;
    self->realized = realized;
    self->earned = returns + (request->held ? p : 0);
    self->earned_realized = realized + (request->held ? packed : 0);
    return FMRSV_OK;
}
