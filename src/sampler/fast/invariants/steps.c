/* Which caches are valid after each step, and when they are checked. */
#undef NDEBUG
#include <assert.h>
#include <stdio.h>

#include "sampler/fast/invariants/checker.h"

/* These are checked whatever the period, so that a short run meets both kinds of sweep. */
enum { FIRST_SWEEPS = 2 };

enum {
    LASTING = CACHE_WINDOW | CACHE_PATHS | CACHE_PROJECTED, /* from one sweep to the next */
    OF_M = CACHE_M_INVERSE | CACHE_M_LOG_DET,
    OF_B = CACHE_PROJECTIONS | CACHE_PROJECTED,
    OF_F = CACHE_REGRESSION | CACHE_SHOCKS,
    OF_H = OF_F | CACHE_RCOV_SUMS | CACHE_WEIGHTED_INVERSE | CACHE_M_LOG_DET,
    OF_SCALE = OF_M | OF_B | CACHE_RCOV_SUMS,
    OF_RCOV = OF_SCALE | CACHE_WEIGHTED_INVERSE, /* a model without W has none of these */
    FOR_LIKELIHOOD = CACHE_M_INVERSE | CACHE_PROJECTIONS,
    EVERYTHING = (CACHE_F_GIVEN << 1) - 1,
};

/* A step must keep every valid cache valid, but for those that it spoils. */
typedef struct {
    const char *name;
    unsigned needs, spoils, fills;
} contract;

static const contract contracts[STEP_COUNT] = {
    [STEP_START] = {"start", .spoils = EVERYTHING, .fills = LASTING},
    [STEP_RESET] = {"reset", .spoils = EVERYTHING, .fills = LASTING},
    [STEP_LOAD] = {"loading an archive", .spoils = EVERYTHING, .fills = LASTING},
    [STEP_END_EPOCH] = {"the end of an epoch", .spoils = EVERYTHING & ~LASTING},
    [STEP_CURVATURE] = {"fit_loadings_curvature",
                        .fills = CACHE_REGRESSION | CACHE_WEIGHTED_INVERSE | CACHE_M_INVERSE},
    [STEP_BEGIN_SWEEP] = {"the beginning of a sweep", LASTING, .spoils = EVERYTHING & ~LASTING},
    [STEP_INVERT_M] = {"invert_m and project_inverse_rcov", .fills = FOR_LIKELIHOOD},
    [STEP_TAILS] = {"free_from_tails", FOR_LIKELIHOOD, .spoils = OF_H},
    [STEP_LAST_DAYS] = {"move_last_days", FOR_LIKELIHOOD, .spoils = OF_H},
    [STEP_VOLATILITY] = {"move_volatility", FOR_LIKELIHOOD, .spoils = OF_H},
    [STEP_COLLAPSE] = {"integrate_factors_out", .fills = CACHE_F_GIVEN},
    [STEP_INDEX_NOISE] = {"move_index_noise", .needs = CACHE_F_GIVEN},
    [STEP_FACTORS] = {"draw_factors", CACHE_F_GIVEN, .spoils = CACHE_F_GIVEN | OF_F},
    [STEP_ROTATION] = {"move_rotations", .spoils = OF_H | OF_B},
    [STEP_SUMS] = {"sum_series", .fills = OF_F | CACHE_RCOV_SUMS},
    [STEP_LOADINGS] = {"move_loadings", CACHE_REGRESSION, .spoils = OF_B,
                       .fills = OF_M | CACHE_WEIGHTED_INVERSE},
    [STEP_DELTA] = {"move_delta", OF_H, .spoils = OF_M | CACHE_RCOV_SUMS},
    [STEP_SCALE_KEEPING_F] = {"scale_keeping_f", OF_F, .spoils = OF_SCALE},
    [STEP_SCALE_WITH_F] = {"scale_with_f", .spoils = OF_SCALE | CACHE_REGRESSION},
    [STEP_SHEAR] = {"try_shear", CACHE_SHOCKS | CACHE_WEIGHTED_INVERSE,
                    .spoils = OF_SCALE | CACHE_REGRESSION},
    [STEP_UNPROJECT] = {"move_loadings_and_scales", .fills = CACHE_PROJECTED},
    [STEP_INDICES] = {.name = "move_indices"},
    [STEP_FACTOR_MEAN] = {"move_factor_mean", .spoils = CACHE_SHOCKS},
};

static unsigned in_this_model(const sampler *self, unsigned caches) {
    return has_rcov(self) ? caches : caches & ~(unsigned)OF_RCOV;
}

static void check_series(const sampler *self, unsigned caches, ptrdiff_t k) {
    if (caches & CACHE_RCOV_SUMS)
        check_rcov_sums(self, k);
    if (k < self->p) {
        if (caches & CACHE_REGRESSION)
            check_regression(self, k);
        return;
    }
    if (caches & CACHE_F_GIVEN)
        check_root(self, k);
    if (caches & CACHE_SHOCKS)
        check_shocks(self, k - self->p);
    if (caches & CACHE_PROJECTIONS || (caches & CACHE_PROJECTED && self->rcov.projected))
        check_projection(self, k - self->p);
    if (caches & CACHE_WEIGHTED_INVERSE)
        check_weighted_inverse(self, k - self->p);
}

/* A cache comes before those that are made from it, so the first violation is the cause. */
void check_caches(const sampler *self, unsigned caches) {
    caches = in_this_model(self, caches);
    if (caches & CACHE_WINDOW)
        check_window(self);
    for (ptrdiff_t k = 0; k < self->p + self->q && caches & CACHE_PATHS; k++)
        check_path(self, k);
    for (ptrdiff_t k = 0; k < self->p + self->q; k++)
        check_series(self, caches, k);
    if (caches & CACHE_M_INVERSE)
        check_m(self, caches & CACHE_M_LOG_DET);
    if (caches & CACHE_F_GIVEN)
        check_f_given(self);
}

/* Calls what `assert` does, since the macro cannot print a message that is made at run time. */
static void assert_no_violation(const sampler *self, const char *move, ptrdiff_t which) {
    const struct checker *check = self->checker;
    if (!check->violation[0])
        return;
    char index[32] = "", message[sizeof check->violation + 128];
    if (which != WHOLE)
        snprintf(index, sizeof index, "(%td)", which);
    snprintf(message, sizeof message, "after %s%s: %s", move, index, check->violation);
    __assert_fail(message, __FILE__, __LINE__, __func__);
}

static void schedule(const sampler *self, step_id step) {
    struct checker *check = self->checker;
    if (step == STEP_START || step == STEP_RESET || step == STEP_LOAD) {
        check->due = true;
        check->broken = false;
        if (has_rcov(self))
            invert_window(self);
    } else if (step == STEP_END_EPOCH) {
        check->due = true;
    } else if (step == STEP_BEGIN_SWEEP) {
        check->due = check->sweeps < FIRST_SWEEPS || check->sweeps % check->period == 0;
        check->sweeps++;
    }
}

static void compare_after(const sampler *self, step_id step) {
    struct checker *check = self->checker;
    read_state(self);
    if (check->broken)
        return;
    if (contracts[step].fills & CACHE_M_INVERSE)
        forget_history(self, check->of_m);
    if (contracts[step].fills & CACHE_F_GIVEN) {
        forget_history(self, check->of_f);
        replay_auxiliaries(self);
    }
    check_caches(self, check->valid);
    check->checks[step]++;
}

void check_after(const sampler *self, step_id step, ptrdiff_t which) {
    struct checker *check = self->checker;
    const contract *terms = &contracts[step];
    const unsigned lacking = in_this_model(self, terms->needs & ~check->valid);
    if (lacking)
        snprintf(check->violation, sizeof check->violation,
                 "it needs caches that are stale here (%#x in checker.h)", lacking);
    check->valid = (check->valid & ~terms->spoils) | terms->fills;
    schedule(self, step);
    if (check->due)
        compare_after(self, step);
    check->noise = self->noise;
    assert_no_violation(self, terms->name, which);
}

void check_within(const sampler *self, const char *move, ptrdiff_t k, const path_sums *sums) {
    if (!self->checker->due)
        return;
    read_series(self, k);
    if (self->checker->broken)
        return;
    check_path(self, k);
    check_path_sums(self, k, sums);
    assert_no_violation(self, move, k);
}
