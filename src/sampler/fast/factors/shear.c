/* Moves along the ridge on which neither the returns nor the indices change.
 *
 * For l < j, or any other l if j is latent, it adds c f_l to f_j, and takes c times column j off
 * column l in both A and B. When the two columns of B are alike, the realized covariances see only
 * the sum of the two factors' variances; so h and mu of both are shifted to keep that sum. The
 * Jacobian is 1. */
#include "sampler/fast/invariants/hooks.h"
#include "sampler/fast/moves.h"
#include "sampler/fast/shift.h"
#include "sampler/fast/sums.h"
#include "sampler/fast/traces.h"
#include "sampler/fast/wishart.h"

typedef struct {
    ptrdiff_t j, l;
    double c;
} shear;

static void shear_factor(sampler *self, shear move) {
    lanes *f = self->factors[move.j].values;
    const lanes *other = self->factors[move.l].values;
    for (ptrdiff_t i = -STEP; i < self->grid.size + STEP; i++)
        f[i] += move.c * other[i];
    self->parameters.gamma[move.j] += move.c * self->parameters.gamma[move.l];
    for (ptrdiff_t row = move.j; row < self->indexed; row++)
        *alpha_at(self, row, move.l) -= move.c * (row == move.j ? 1 : *alpha_at(self, row, move.j));
}

static double pair_variance(const sampler *self, const double *loadings, shear move) {
    const double *mu = self->parameters.mu + self->p, v_j = exp(mu[move.j]), v_l = exp(mu[move.l]);
    double sum = 0;
    for (const double *row = loadings; row < loadings + self->p * self->q; row += self->q)
        sum += v_j * square(row[move.j]) + v_l * square(row[move.l]);
    return sum;
}

/* The terms that the move changes, for a state in which both factors are yet to be rescaled by
 * `log_c`: that lets the realized covariances be judged without touching h. */
static double pair_density(const sampler *self, shear move, const double *loadings,
                           shock_sums shocks, double log_c) {
    const fmrsv_priors *priors = &self->setup.priors;
    double density = log_normal_prior(priors->gamma, self->parameters.gamma[move.j]) +
                     scaled_shocks_density(self, move.j, shocks, log_c) +
                     scaled_shocks_density(self, move.l, self->factors[move.l].shocks, log_c) +
                     rescaled_prior(self, loadings, move.j, log_c) +
                     rescaled_prior(self, loadings, move.l, log_c);
    for (ptrdiff_t row = move.j; row < self->indexed; row++)
        density += log_normal_prior(priors->alpha, *alpha_at(self, row, move.l));
    if (has_rcov(self))
        density += invert_m(self, loadings, self->work.trial_m_inverse).density -
                   half_k0(self) * factor_trace(self, loadings, NULL);
    return density;
}

/* Fills the trial loadings, and returns the `log_c` that is left to apply. */
static double shear_loadings(const sampler *self, shear move, double *trial) {
    const double *loadings = self->parameters.loadings;
    const ptrdiff_t q = self->q;
    memcpy(trial, loadings, (size_t)(self->p * q) * sizeof *trial);
    for (ptrdiff_t k = 0; k < self->p; k++)
        trial[k * q + move.l] -= move.c * trial[k * q + move.j];
    if (!has_rcov(self))
        return 0;
    const double c = sqrt(pair_variance(self, trial, move) / pair_variance(self, loadings, move));
    for (ptrdiff_t k = 0; k < self->p; k++) {
        trial[k * q + move.j] /= c;
        trial[k * q + move.l] /= c;
    }
    return log(c);
}

static bool try_shear(sampler *self, shear move) {
    series *factor = &self->factors[move.j];
    double *trial = self->work.loadings[0];
    const double before = pair_density(self, move, self->parameters.loadings, factor->shocks, 0);
    const double log_c = shear_loadings(self, move, trial);
    shear_factor(self, move);
    const shock_sums shocks = sum_shocks(self, move.j);
    if (!accepts(pair_density(self, move, trial, shocks, log_c) - before, &self->random)) {
        shear_factor(self, (shear){move.j, move.l, -move.c});
        return false;
    }
    factor->shocks = shocks;
    memcpy(self->parameters.loadings, trial, (size_t)(self->p * self->q) * sizeof *trial);
    rescale_factor(self, move.j, log_c);
    rescale_factor(self, move.l, log_c);
    return true;
}

/* `unit` is the size of factor j over that of l, where their scales are free. */
static void move_shear(sampler *self, ptrdiff_t j, ptrdiff_t l, double unit, double *step) {
    const bool accepted = try_shear(self, (shear){j, l, draw_step(self, unit * *step)});
    CHECK_AFTER(self, STEP_SHEAR, j);
    if (self->learning)
        *step = tuned_step(*step, accepted, 0.35);
}

/* Each factor against one other. A shear shifts both levels alike, so it leaves the unit as it was.
 */
void move_shears(sampler *self) {
    double *steps = self->tuning.steps;
    for (ptrdiff_t j = 1; j < self->indexed; j++) {
        const ptrdiff_t l = draw_below(self, j);
        move_shear(self, j, l, 1, &steps[fmrsv_alpha_index((size_t)j, (size_t)l)]);
    }
    steps += triangle(self->indexed - 1);
    for (ptrdiff_t j = self->indexed; j < self->q && self->q > 1; j++, steps += self->q) {
        const ptrdiff_t l = (j + 1 + draw_below(self, self->q - 1)) % self->q;
        move_shear(self, j, l, exp((factor_level(self, j) - factor_level(self, l)) / 2), &steps[l]);
    }
}
