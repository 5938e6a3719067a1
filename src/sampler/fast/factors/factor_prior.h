/* A factor given its log variance. Leverage lets tomorrow's h say something of today's innovation:
 *
 *     f[t] - gamma - psi (f[t-1] - gamma) ~ N(lean[t], 1 / weight[t])
 *
 * with lean = rho / sigma eta e^(h/2) and weight = e^-h / (1 - rho^2), but for the last day. */
#pragma once

#include "sampler/fast/state.h"

typedef struct {
    lanes weighted_lean, weight;
} innovation_law;

/* What the laws of a factor's days are made of. */
typedef struct {
    path now;
    const lanes *real, *linked;
    double level, phi;
    double lever, extra; /* extra is 1 / (1 - rho^2) - 1 */
} innovation_laws;

LANES_INLINE innovation_laws innovation_laws_of(const sampler *self, ptrdiff_t j) {
    const dynamics theta = dynamics_of(self, self->p + j);
    const double extra = 1 / (1 - square(theta.rho)) - 1;
    return (innovation_laws){self->factors[j].now, self->real,
                             self->linked,         .level = (1 - theta.phi) * theta.mu,
                             .phi = theta.phi,     .lever = theta.rho / theta.sigma * (1 + extra),
                             .extra = extra};
}

/* `root` is e^(-h/2). On padding the weight is 0. */
LANES_INLINE innovation_law innovation_given_h(const innovation_laws *of, ptrdiff_t i, lanes root) {
    const lanes has_next = of->linked[i + STEP];
    const lanes eta = of->now.h[i + STEP] - of->level - of->phi * of->now.h[i];
    return (innovation_law){of->lever * has_next * eta * root,
                            root * root * (of->real[i] + of->extra * has_next)};
}
