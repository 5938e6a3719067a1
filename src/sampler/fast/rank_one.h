/* What follows when one precision u changes in a q x q matrix M = ... + u b b'. */
#pragma once

#include "sampler/fast/state.h"

/* |M| is linear in u, with slope |M| times this share, b'M^-1 b. */
LANES_INLINE lanes share_of(ptrdiff_t q, const lanes *inverse, const double *b) {
    lanes share = b[0] * symmetric_times(q, inverse, b, 0);
    for (ptrdiff_t j = 1; j < q; j++)
        share += b[j] * symmetric_times(q, inverse, b, j);
    return share;
}

/* Sherman and Morrison's formula, with `gain` the change in u over the ratio of the determinants.
 * If M^-1 is the covariance of f, its mean moves too, by the observation's error; else `mean` is
 * NULL. */
LANES_INLINE void update_inverse(ptrdiff_t q, const double *b, lanes gain, lanes *inverse,
                                 lanes error, lanes *mean) {
    lanes column[MAX_Q];
    for (ptrdiff_t j = 0; j < q; j++)
        column[j] = symmetric_times(q, inverse, b, j);
    for (ptrdiff_t j = 0; j < q; j++) {
        for (ptrdiff_t l = 0; l <= j; l++)
            inverse[entry(j, l)] -= gain * column[j] * column[l];
        if (mean)
            mean[j] += gain * column[j] * error;
    }
}
