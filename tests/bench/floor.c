/* The least that a sweep must do, as the unit of the benchmarks: a normal for each latent state, an
 * exponential for each log variance, and two readings of every packed W^-1.
 *
 *     floor-<instruction set> ASSETS FACTORS DAYS
 *
 * Prints the best CPU milliseconds of a second's trials: with realized covariances, then without.
 */
#include <stdio.h>
#include <stdlib.h>

#include "base/pool.h"
#include "clock.h"
#include "sampler/fast/noise.h"

typedef struct {
    ptrdiff_t assets, factors, size, entries;
    noise generator;
    lanes *normals, *variances, *inverse;
} workload;

static volatile double sink;

static void move_states(workload *self) {
    for (ptrdiff_t k = 0; k < self->assets + 2 * self->factors; k++) {
        noise_normals(&self->generator, self->normals, self->size);
        for (ptrdiff_t i = 0; i < self->size && k < self->assets + self->factors; i++)
            self->variances[i] = lanes_exp(self->normals[i]);
        sink = self->variances[k % self->size][0];
    }
}

static void read_inverse(const workload *self) {
    lanes sums[STEP] = {{0}};
    const lanes *inverse = self->inverse;
    for (ptrdiff_t row = 0; row < self->size; row += STEP)
        for (ptrdiff_t e = 0; e < self->entries; e++)
            for (ptrdiff_t v = 0; v < STEP; v++)
                sums[v] += self->variances[row + v] * *inverse++;
    for (ptrdiff_t v = 0; v < STEP; v++)
        sink = lanes_sum(sums[v]);
}

static void time_sweeps(workload *self) {
    double states = INFINITY, matrices = INFINITY;
    for (const double end = cpu_ms() + 1000; cpu_ms() < end;) {
        const double start = cpu_ms();
        move_states(self);
        const double moved = cpu_ms();
        read_inverse(self);
        read_inverse(self);
        states = fmin(states, moved - start);
        matrices = fmin(matrices, cpu_ms() - moved);
    }
    printf("%.4f %.4f\n", states + matrices, states);
}

int main(int argc, char **argv) {
    if (argc != 4) {
        fputs("usage: floor ASSETS FACTORS DAYS\n", stderr);
        return 2;
    }
    workload self = {strtol(argv[1], NULL, 10), strtol(argv[2], NULL, 10),
                     .size = grid_of(strtoul(argv[3], NULL, 10)).size};
    self.entries = self.assets * (self.assets + 1) / 2;
    fmrsv_random random = fmrsv_random_stream(1, FMRSV_STREAM_SAMPLER, 0, 0, 0);
    noise_seed(&self.generator, &random);
    fmrsv_pool pool = {0};
    self.normals = FMRSV_NEW(&pool, lanes, (size_t)self.size);
    self.variances = FMRSV_NEW(&pool, lanes, (size_t)self.size);
    self.inverse = FMRSV_NEW(&pool, lanes, (size_t)(self.size * self.entries));
    const bool failed = pool.failed;
    if (!failed)
        time_sweeps(&self);
    fmrsv_pool_free(&pool);
    return failed;
}
