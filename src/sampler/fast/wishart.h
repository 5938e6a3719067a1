/* M^-1, and log|M| in the density of the realized covariances. */
#pragma once

#include "sampler/fast/state.h"

/* Sums over the days with a matrix: of log|M|, and of that times the day's s0 / 2. */
typedef struct {
    double plain, density;
} m_log_dets;

static inline void add_log_dets(m_log_dets *self, m_log_dets more) {
    self->plain += more.plain;
    self->density += more.density;
}

/* Fills M^-1 for these loadings, on some rows or on all. */
m_log_dets invert_m_on(const sampler *self, const double *loadings, lanes *m_inverse, range rows)
    PER_ISA(invert_m_on);
m_log_dets invert_m(const sampler *self, const double *loadings, lanes *m_inverse)
    PER_ISA(invert_m);

/* Sums an asset's u M^-1 over the rows: times s0 b, it is the gradient of that density in b. */
void sum_weighted_m_inverse(const sampler *self, ptrdiff_t asset, const lanes *m_inverse,
                            range rows, double *sums) PER_ISA(sum_weighted_m_inverse);

/* Makes the workspace's trial M^-1 the state's. */
static inline void adopt_trial_m_inverse(sampler *self) {
    lanes *old = self->rcov.m_inverse;
    self->rcov.m_inverse = self->work.trial_m_inverse;
    self->work.trial_m_inverse = old;
}
