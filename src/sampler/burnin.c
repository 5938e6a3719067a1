#include "sampler/burnin.h"

#include <string.h>

enum { SHORTEST_EPOCH = 5 };

/* In standard deviations, between the halves of the last epoch. */
static const double LARGEST_DRIFT = 2;

fmrsv_burnin fmrsv_burnin_plan(size_t length, size_t longest, size_t parameter_count,
                               fmrsv_pool *pool) {
    return (fmrsv_burnin){length, longest, 0, parameter_count,
                          FMRSV_NEW(pool, double, 4 * parameter_count)};
}

static void record(fmrsv_burnin *self, const double *parameters) {
    const size_t n = self->parameter_count, quarter = self->length / 4;
    const size_t left = self->length - self->sweeps;
    if (left >= 2 * quarter)
        return;
    double *sums = self->sums + (left < quarter ? 2 * n : 0);
    for (size_t i = 0; i < n; i++) {
        sums[i] += parameters[i];
        sums[n + i] += parameters[i] * parameters[i];
    }
}

/* A parameter that is stuck has no drift to show, so it counts too. Those that the model lacks are
 * 0. */
static bool drifts(const fmrsv_burnin *self) {
    const size_t n = self->parameter_count, quarter = self->length / 4;
    const double count = (double)quarter;
    for (const double *sums = self->sums; sums < self->sums + n; sums++) {
        const double early = sums[0] / count, late = sums[2 * n] / count;
        const double variance = ((sums[n] + sums[3 * n]) / count - early * early - late * late) / 2;
        if (late != 0 && variance < 1e-12 * late * late)
            return true;
        if ((late - early) * (late - early) > LARGEST_DRIFT * LARGEST_DRIFT * variance)
            return true;
    }
    return false;
}

bool fmrsv_burnin_step(fmrsv_burnin *self, const double *parameters) {
    self->sweeps++;
    record(self, parameters);
    if (self->sweeps == self->length && 2 * self->length <= self->longest && drifts(self)) {
        self->length *= 2;
        memset(self->sums, 0, 4 * self->parameter_count * sizeof *self->sums);
    }
    for (size_t end = self->length; end >= SHORTEST_EPOCH; end /= 2)
        if (self->sweeps == end)
            return true;
    return false;
}

void fmrsv_burnin_archive(fmrsv_burnin *self, fmrsv_archive *archive) {
    FMRSV_ARCHIVE(archive, self->length);
    FMRSV_ARCHIVE(archive, self->sweeps);
    FMRSV_ARCHIVE_ARRAY(archive, self->sums, 4 * self->parameter_count);
}
