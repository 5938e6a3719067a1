#include "panel/bias/estimates.h"

#include "stats/jackknife.h"

enum { BLOCKS = FMRSV_BIAS_BLOCKS, VERSIONS = FMRSV_BIAS_VERSIONS };

fmrsv_bias_estimates fmrsv_bias_estimates_new(size_t size, fmrsv_pool *pool) {
    return (fmrsv_bias_estimates){size, FMRSV_NEW(pool, double, (VERSIONS * size)),
                                  FMRSV_NEW(pool, bool, size)};
}

void fmrsv_bias_leave_blocks_out(size_t size, double *sums) {
    for (size_t b = 1; b < VERSIONS; b++)
        for (size_t k = 0; k < size; k++)
            sums[k] += sums[b * size + k];
    for (size_t b = 1; b < VERSIONS; b++)
        for (size_t k = 0; k < size; k++)
            sums[b * size + k] = sums[k] - sums[b * size + k];
}

fmrsv_shrinkage fmrsv_james_stein(const fmrsv_bias_estimates *self) {
    double means[VERSIONS] = {0}, count = 0, spread = 0, noise = 0;
    for (size_t k = 0; k < self->size; k++) {
        count += self->counted[k];
        for (size_t v = 0; self->counted[k] && v < VERSIONS; v++)
            means[v] += (self->values[v * self->size + k] - means[v]) / count;
    }
    for (size_t k = 0; k < self->size; k++) {
        double departures[VERSIONS];
        if (!self->counted[k])
            continue;
        for (size_t v = 0; v < VERSIONS; v++)
            departures[v] = self->values[v * self->size + k] - means[v];
        spread += departures[0] * departures[0];
        noise += fmrsv_jackknife_variance(BLOCKS, departures + 1, 1);
    }
    return (fmrsv_shrinkage){means[0], noise < spread ? 1 - noise / spread : 0};
}
