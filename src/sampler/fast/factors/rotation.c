/* Rotates two latent factors into each other, and B the other way, so that the returns see nothing.
 *
 * Only the factors' variances tell one rotation from another, and given those it could hardly move.
 * So both paths of h are carried along, as in the transport move. The rotation is the one that
 * keeps the pair's weighted sums of squares and products, so it is its own way back and keeps
 * volume. With realized covariances it is not needed, as they tell the rotation well. */
#include "sampler/fast/invariants/hooks.h"
#include "sampler/fast/moves.h"
#include "sampler/fast/shift.h"
#include "sampler/fast/sums.h"
#include "sampler/fast/volatility/volatility.h"

/* The matrix (cosine - skew, onto; -back, cosine + skew), whose determinant is 1. */
typedef struct {
    ptrdiff_t pair[2];
    double cosine, skew, onto, back;
} rotation;

static rotation rotation_by(const sampler *self, ptrdiff_t j, ptrdiff_t l, double angle) {
    const series *first = &self->factors[j], *second = &self->factors[l];
    lanes j_j = {0}, j_l = {0}, l_l = {0};
    for (ptrdiff_t i = 0; i < self->grid.size; i++) {
        const lanes weight =
            lanes_sqrt(first->reference.precision[i] * second->reference.precision[i]);
        j_j += weight * first->values[i] * first->values[i];
        j_l += weight * first->values[i] * second->values[i];
        l_l += weight * second->values[i] * second->values[i];
    }
    const double sine = sin(angle) / sqrt(lanes_sum(j_j) * lanes_sum(l_l) - square(lanes_sum(j_l)));
    return (rotation){
        {j, l}, cos(angle), sine * lanes_sum(j_l), sine * lanes_sum(j_j), sine * lanes_sum(l_l)};
}

static rotation inverse_of(rotation turn) {
    return (rotation){
        {turn.pair[0], turn.pair[1]}, turn.cosine, -turn.skew, -turn.onto, -turn.back};
}

static void rotate(sampler *self, rotation turn) {
    const ptrdiff_t j = turn.pair[0], l = turn.pair[1];
    const double keeps_j = turn.cosine - turn.skew, keeps_l = turn.cosine + turn.skew;
    lanes *first = self->factors[j].values, *second = self->factors[l].values;
    for (ptrdiff_t i = -STEP; i < self->grid.size + STEP; i++) {
        const lanes old = first[i];
        first[i] = keeps_j * old + turn.onto * second[i];
        second[i] = keeps_l * second[i] - turn.back * old;
    }
    double *gamma = self->parameters.gamma, old = gamma[j];
    gamma[j] = keeps_j * old + turn.onto * gamma[l];
    gamma[l] = keeps_l * gamma[l] - turn.back * old;
    for (ptrdiff_t k = 0; k < self->p; k++) {
        double *row = self->parameters.loadings + k * self->q;
        old = row[j];
        row[j] = keeps_l * old + turn.back * row[l];
        row[l] = keeps_j * row[l] - turn.onto * old;
    }
}

static void approximate(sampler *self, ptrdiff_t j) {
    follow_loadings(self, j);
    build_likelihood(self, self->p + j);
}

/* Of factor j, its h, its mean and its loadings, once its likelihood is built. */
static double factor_density(const sampler *self, ptrdiff_t j, path days) {
    const fmrsv_priors *priors = &self->setup.priors;
    const likelihood *terms = &self->work.likelihood;
    const ptrdiff_t k = self->p + j;
    const path_sums sums = sum_path(self, days, has_leverage(self, k) ? terms->innovation : NULL);
    return terms->slope.times * grid_dot(&self->grid, terms->slope.days, days.h) -
           grid_dot(&self->grid, terms->down, days.precision) +
           fmrsv_dynamics_density(dynamics_of(self, k), &sums, priors) +
           log_normal_prior(priors->gamma, self->parameters.gamma[j]) +
           rescaled_prior(self, self->parameters.loadings, j, 0);
}

static bool try_rotation(sampler *self, rotation turn) {
    path *trials = self->work.rotated;
    double log_ratio = 0;
    for (int n = 0; n < 2; n++) {
        const ptrdiff_t j = turn.pair[n];
        approximate(self, j);
        log_ratio -= standardise_path(self, self->p + j, trials[n].h);
        log_ratio -= factor_density(self, j, self->factors[j].now);
    }
    rotate(self, turn);
    for (int n = 0; n < 2; n++) {
        approximate(self, turn.pair[n]);
        log_ratio += rebuild_path(self, self->p + turn.pair[n], trials[n]);
        log_ratio += factor_density(self, turn.pair[n], trials[n]);
    }
    if (!accepts(log_ratio, &self->random)) {
        rotate(self, inverse_of(turn));
        return false;
    }
    for (int n = 0; n < 2; n++) {
        const path old = self->factors[turn.pair[n]].now;
        self->factors[turn.pair[n]].now = trials[n];
        trials[n] = old;
    }
    return true;
}

void move_rotations(sampler *self) {
    const double widest_angle = 1;
    const ptrdiff_t latent = self->q - self->indexed;
    for (ptrdiff_t j = 0; j < latent && latent > 1 && !has_rcov(self); j++) {
        const ptrdiff_t l = (j + 1 + draw_below(self, latent - 1)) % latent;
        double *step = self->tuning.steps + step_count(self) - triangle(latent) + entry(j, l);
        const rotation turn =
            rotation_by(self, self->indexed + j, self->indexed + l, draw_step(self, *step));
        const bool accepted = try_rotation(self, turn);
        CHECK_AFTER(self, STEP_ROTATION, j);
        if (self->learning)
            *step = fmin(tuned_step(*step, accepted, 0.35), widest_angle);
    }
}
