#include "sampler/fast/volatility/proposal.h"

#include <string.h>

#include <gsl/gsl_randist.h>

#include "base/numeric/dense.h"
#include "sampler/fast/scalar.h"

static const double FREEDOM = 8; /* of the t distribution */
static const double TARGET_ACCEPTANCE = 0.3, SHORTEST_EPOCH = 30, SHORTENING = 0.4;

const fmrsv_trust fmrsv_wary = {.widening = 1.8, .widest_angle = 2.2, .short_share = 0.25};
const fmrsv_trust fmrsv_bold = {.widening = 1.3, .widest_angle = 2.5, .short_share = 0.1};

fmrsv_proposal fmrsv_proposal_around(size_t size, const double *x, double step, fmrsv_trust trust) {
    fmrsv_proposal self = {size, trust, .angle = fmin(step, trust.widest_angle)};
    for (size_t i = 0; i < size; i++) {
        self.centre[i] = x[i];
        self.root[i * size + i] = 1;
    }
    return self;
}

double fmrsv_proposal_draw(const fmrsv_proposal *self, const double *x, double *trial,
                           fmrsv_random *random) {
    const size_t n = self->size;
    double z[FMRSV_PROPOSAL_MAX] = {0};
    for (size_t i = 0; i < n; i++)
        z[i] = x[i] - self->centre[i];
    fmrsv_solve_lower(n, self->root, z);

    /* A t is a normal with a random scale: draw the scale given z, and step under that normal. */
    const gsl_rng rng = fmrsv_random_gsl(random);
    const double shape = (FREEDOM + (double)n) / 2, before = FREEDOM + fmrsv_dot(n, z, z);
    const double angle =
        self->angle * (fmrsv_random_uniform(random) < self->trust.short_share ? SHORTENING : 1);
    const double spread = sin(angle) / sqrt(gsl_ran_gamma(&rng, shape, 2 / before));
    const double memory = cos(angle);
    for (size_t i = 0; i < n; i++) {
        z[i] = memory * z[i] + spread * fmrsv_random_normal(random);
        trial[i] = self->centre[i] + fmrsv_dot(i + 1, self->root + i * n, z);
    }
    return shape * log((FREEDOM + fmrsv_dot(n, z, z)) / before);
}

void fmrsv_proposal_learn(fmrsv_proposal *self, const double *x, bool accepted) {
    self->angle =
        fmin(tuned_step(self->angle, accepted, TARGET_ACCEPTANCE), self->trust.widest_angle);
    self->count++;
    for (size_t i = 0; i < self->size; i++) {
        self->jumps[i] += self->count > 1 ? square(x[i] - self->last[i]) : 0;
        self->last[i] = x[i];
        self->sums[i] += x[i] - self->centre[i];
        for (size_t j = 0; j <= i; j++)
            self->products[i * self->size + j] +=
                (x[i] - self->centre[i]) * (x[j] - self->centre[j]);
    }
}

static double centred_product(const fmrsv_proposal *self, size_t i, size_t j) {
    return self->products[i * self->size + j] - self->sums[i] * self->sums[j] / self->count;
}

double fmrsv_proposal_inefficiency(const fmrsv_proposal *self) {
    double worst = 0;
    for (size_t i = 0; i < self->size; i++)
        worst = fmax(worst, 4 * centred_product(self, i, i) / self->jumps[i] - 1);
    return self->count >= SHORTEST_EPOCH ? worst : NAN;
}

static double log_volume(size_t n, const double *root) {
    return fmrsv_cholesky_log_det(n, root) / (2 * (double)n);
}

void fmrsv_proposal_adapt(fmrsv_proposal *self) {
    const size_t n = self->size;
    fmrsv_proposal next = {n, self->trust, .angle = self->angle};
    for (size_t i = 0; i < n; i++) {
        next.centre[i] = self->centre[i] + self->sums[i] / self->count;
        for (size_t j = 0; j <= i; j++)
            next.root[i * n + j] = self->trust.widening * centred_product(self, i, j) / self->count;
    }
    if (self->count >= SHORTEST_EPOCH && fmrsv_cholesky(n, next.root)) {
        const double narrowing = exp(log_volume(n, self->root) - log_volume(n, next.root));
        next.angle = fmin(self->angle * fmax(narrowing, 1), self->trust.widest_angle);
    } else {
        memcpy(next.centre, self->centre, sizeof next.centre);
        memcpy(next.root, self->root, sizeof next.root);
    }
    *self = next;
}
