/* A Metropolis proposal for a few numbers that learns their posterior in the burn-in.
 *
 * It is an autoregressive step that leaves a fitted Student t distribution invariant. Where the fit
 * is good the coefficient turns negative, and successive draws fall on opposite sides of the
 * centre. The heavy tails keep a chain from sticking where the fit is poor. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/numeric/random.h"

enum { FMRSV_PROPOSAL_MAX = 3 };

/* How far a proposal trusts its fit. */
typedef struct {
    double widening;     /* of the covariance, which a short epoch underestimates */
    double widest_angle; /* a wider one would slow the tails down */
    double short_share;  /* of steps with a smaller angle, as from far out all others can fail */
} fmrsv_trust;

/* The bold is for a target that changes little from one step to the next. */
extern const fmrsv_trust fmrsv_wary, fmrsv_bold;

/* Plain numbers: it can be copied and archived. */
typedef struct {
    size_t size;
    fmrsv_trust trust;
    double centre[FMRSV_PROPOSAL_MAX];
    double root[FMRSV_PROPOSAL_MAX * FMRSV_PROPOSAL_MAX]; /* Cholesky factor of the scale matrix */
    double angle; /* the coefficient is its cosine: small is a random walk, pi / 2 independent */

    /* The epoch so far, measured from the centre. */
    double count, sums[FMRSV_PROPOSAL_MAX], products[FMRSV_PROPOSAL_MAX * FMRSV_PROPOSAL_MAX];
    double last[FMRSV_PROPOSAL_MAX], jumps[FMRSV_PROPOSAL_MAX]; /* squared */
} fmrsv_proposal;

/* Until it is fitted, it is close to a random walk whose steps are about `step`. */
fmrsv_proposal fmrsv_proposal_around(size_t size, const double *x, double step, fmrsv_trust trust);

/* Returns the log of the proposal ratio, q(x | trial) / q(trial | x). */
double fmrsv_proposal_draw(const fmrsv_proposal *self, const double *x, double *trial,
                           fmrsv_random *random);

/* Tells it the state after a move of the burn-in. */
void fmrsv_proposal_learn(fmrsv_proposal *self, const double *x, bool accepted);

/* The inefficiency factor of the slowest coordinate over the epoch, as if it were an
 * autoregression. NaN if the epoch is too short to tell. */
double fmrsv_proposal_inefficiency(const fmrsv_proposal *self);

/* Fits it to the epoch, unless that was too short. */
void fmrsv_proposal_adapt(fmrsv_proposal *self);
