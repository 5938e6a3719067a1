/* Where the sampler has its caches checked, in a build with `-Dinvariants=true`. In any other the
 * hooks are empty. steps.c says which caches are valid after each step. */
#pragma once

#include "sampler/fast/state.h"

typedef enum {
    STEP_START,
    STEP_RESET,
    STEP_LOAD,
    STEP_END_EPOCH,
    STEP_CURVATURE,
    STEP_BEGIN_SWEEP,
    STEP_INVERT_M,
    STEP_TAILS,
    STEP_LAST_DAYS,
    STEP_VOLATILITY,
    STEP_COLLAPSE,
    STEP_INDEX_NOISE,
    STEP_FACTORS,
    STEP_ROTATION,
    STEP_SUMS,
    STEP_LOADINGS,
    STEP_DELTA,
    STEP_SCALE_KEEPING_F,
    STEP_SCALE_WITH_F,
    STEP_SHEAR,
    STEP_UNPROJECT,
    STEP_INDICES,
    STEP_FACTOR_MEAN,
    STEP_COUNT
} step_id;

/* The `which` of a step that is not about one series or one factor. */
enum { WHOLE = -1 };

#ifdef FMRSV_INVARIANTS

void allocate_checker(sampler *self) PER_ISA(allocate_checker);

/* Aborts unless every cache that should be valid after this step is. */
void check_after(const sampler *self, step_id step, ptrdiff_t which) PER_ISA(check_after);

/* The same within the move of series k, when only its path and these sums are up to date. */
void check_within(const sampler *self, const char *move, ptrdiff_t k, const path_sums *sums)
    PER_ISA(check_within);

#define ALLOCATE_CHECKER(self) allocate_checker(self)
#define CHECK_AFTER(self, step, which) check_after(self, step, which)
#define CHECK_WITHIN(self, move, k, sums) check_within(self, move, k, sums)

#else

#define ALLOCATE_CHECKER(self) ((void)0)
#define CHECK_AFTER(self, step, which) ((void)0)
#define CHECK_WITHIN(self, move, k, sums) ((void)0)

#endif
