/* The order of the moves. */
#include "base/numeric/dense.h"
#include "sampler/fast/invariants/hooks.h"
#include "sampler/fast/moves.h"
#include "sampler/fast/sums.h"
#include "sampler/fast/traces.h"
#include "sampler/fast/wishart.h"

/* Days seldom stray into the tails, so they are freed once in so many sweeps. */
enum { TAIL_PERIOD = 32 };

/* A value that is not a number anywhere reaches the sums of some series within a sweep. */
static bool is_sound(const sampler *self) {
    double sum = self->rcov.log_det;
    for (size_t i = 0; i < fmrsv_parameter_count((size_t)self->p, (size_t)self->q); i++)
        sum += self->parameters.values[i];
    for (ptrdiff_t k = 0; k < self->p + self->q; k++)
        sum += self->series[k].regression.y_y + self->series[k].rcov_trace;
    return isfinite(sum);
}

static void move_loadings_and_scales(sampler *self) {
    for (ptrdiff_t k = 0; k < self->p + self->q; k++)
        sum_series(self, k);
    CHECK_AFTER(self, STEP_SUMS, WHOLE);
    move_loadings(self);
    CHECK_AFTER(self, STEP_LOADINGS, WHOLE);
    if (has_rcov(self)) {
        move_delta(self);
        CHECK_AFTER(self, STEP_DELTA, WHOLE);
    }
    move_scales(self);
    move_shears(self);
    self->rcov.projected = false;
    CHECK_AFTER(self, STEP_UNPROJECT, WHOLE);
}

/* Latent factors that only the returns tell of are slow, and hold back all else. So a sweep then
 * goes round several times, and shares each series' visits among the rounds. */
static int rounds_of(const sampler *self) {
    enum { LATENT_ROUNDS = 4 };
    return self->setup.latent && !has_rcov(self) ? LATENT_ROUNDS : 1;
}

/* A collapsed asset never rests, as f and sigma_nu would wait for it. */
static size_t period_of(const sampler *self, ptrdiff_t k) {
    const bool may_rest = k < self->p && self->setup.periods && !self->series[k].collapsed;
    return may_rest ? self->setup.periods[k] : 1;
}

/* The loadings and delta mix fast, most of all where realized covariances and indices tell them. */
static bool loadings_are_due(const sampler *self) {
    if (self->setup.latent)
        return !has_rcov(self) || self->sweeps % 2 == 0;
    size_t shortest = period_of(self, 0);
    for (ptrdiff_t k = 1; k < self->p; k++)
        shortest = fmrsv_min_size(shortest, period_of(self, k));
    return self->sweeps % shortest == 0 && self->sweeps / shortest % (has_rcov(self) ? 3 : 2) == 0;
}

/* A series counts only the sweeps in which it does not rest. */
static void visit(sampler *self, ptrdiff_t k) {
    const size_t period = period_of(self, k), turn = self->sweeps / period;
    const double effort = self->series[k].effort;
    const bool in_full = effort >= 1 || turn % 2 == 1;
    if (self->sweeps % period != 0)
        return;
    if (turn % TAIL_PERIOD == TAIL_PERIOD - 1) {
        free_from_tails(self, k);
        CHECK_AFTER(self, STEP_TAILS, k);
    }
    if (!in_full && k < self->p) {
        move_last_days(self, k);
        CHECK_AFTER(self, STEP_LAST_DAYS, k);
        return;
    }
    for (int visits = 0; visits * rounds_of(self) < effort; visits++) {
        move_volatility(self, k, in_full ? transports_a_visit(self, k) : 0);
        CHECK_AFTER(self, STEP_VOLATILITY, k);
    }
}

static void visit_assets(sampler *self, bool collapsed) {
    for (ptrdiff_t k = 0; k < self->p; k++)
        if (self->series[k].collapsed == collapsed)
            visit(self, k);
}

void take_stock(sampler *self) {
    if (self->in_stock)
        return;
    if (has_rcov(self) && !self->rcov.projected)
        project_inverse_rcov(self);
    FOR_EACH_TILE (tile, &self->grid) {
        gather_evidence(self, tile);
        if (has_rcov(self))
            invert_m_on(self, self->parameters.loadings, self->rcov.m_inverse, tile);
    }
    for (const series *factor = self->factors; factor < self->factors + self->q; factor++)
        for (ptrdiff_t i = 0; i < self->grid.size; i++)
            factor->root[i] = lanes_sqrt(factor->now.precision[i]);
    self->in_stock = true;
}

static void move_states(sampler *self) {
    take_stock(self);
    if (has_rcov(self))
        CHECK_AFTER(self, STEP_INVERT_M, WHOLE);
    integrate_factors_out(self);
    CHECK_AFTER(self, STEP_COLLAPSE, WHOLE);
    visit_assets(self, true);
    move_factors(self);
    CHECK_AFTER(self, STEP_FACTORS, WHOLE);
    visit_assets(self, false);
    for (ptrdiff_t j = 0; j < self->q; j++) {
        if (j >= self->indexed)
            follow_loadings(self, j);
        visit(self, self->p + j);
    }
}

static void go_round(sampler *self) {
    CHECK_AFTER(self, STEP_BEGIN_SWEEP, WHOLE);
    move_states(self);
    move_rotations(self);
    if (loadings_are_due(self))
        move_loadings_and_scales(self);
    move_indices(self);
    CHECK_AFTER(self, STEP_INDICES, WHOLE);
    for (ptrdiff_t j = 0; j < self->q; j++) {
        move_factor_mean(self, j);
        CHECK_AFTER(self, STEP_FACTOR_MEAN, j);
    }
}

bool run_sweep(sampler *self, bool learning) {
    self->learning = learning;
    for (int round = 0; round < rounds_of(self); round++)
        go_round(self);
    if (learning)
        learn_from_sweep(self);
    self->sweeps++;
    return is_sound(self);
}
