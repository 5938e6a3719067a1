/* When a chain adapts its proposals, and when its burn-in ends. It depends on the draws alone. */
#pragma once

#include "base/archive.h"
#include "base/pool.h"

/* Epochs double in length, and the last is half of the burn-in. */
typedef struct {
    size_t length; /* grows while the parameters drift, up to `longest` */
    size_t longest;
    size_t sweeps; /* so far */
    size_t parameter_count;
    double *sums; /* over the last epoch: [2 halves][sum, sum of squares][parameter_count] */
} fmrsv_burnin;

fmrsv_burnin fmrsv_burnin_plan(size_t length, size_t longest, size_t parameter_count,
                               fmrsv_pool *pool);

static inline bool fmrsv_burnin_over(const fmrsv_burnin *self) {
    return self->sweeps >= self->length;
}

/* Counts a sweep. True if it ends an epoch. */
bool fmrsv_burnin_step(fmrsv_burnin *self, const double *parameters);

void fmrsv_burnin_archive(fmrsv_burnin *self, fmrsv_archive *archive);
