/* gamma and psi, and their scores for the factor's forecast, gamma + psi (f_T - gamma). */
#include "sampler/fast/factors/factor_prior.h"
#include "sampler/fast/moves.h"
#include "sampler/fast/sums.h"

/* A weighted regression of z = f - lean on the day before's f. The first day has no day before, but
 * informs gamma all the same. */
typedef struct {
    double one, z, before, z_before, before_before;
    double first_one, first_z;
} autoregression;

/* Also fills the factor's `root`. */
static autoregression sum_autoregression(const sampler *self, ptrdiff_t j) {
    const series *factor = &self->factors[j];
    const innovation_laws laws = innovation_laws_of(self, j);
    const lanes *f = factor->values;
    lanes one = {0}, sum_z = {0}, before = {0}, z_before = {0}, before_before = {0};
    lanes first_one = {0}, first_z = {0};
    for (ptrdiff_t i = 0; i < self->grid.size; i++) {
        factor->root[i] = lanes_sqrt(factor->now.precision[i]);
        const innovation_law law = innovation_given_h(&laws, i, factor->root[i]);
        const lanes any_z = law.weight * f[i] - law.weighted_lean; /* both z are weighted */
        const lanes z = self->linked[i] * any_z, weight = self->linked[i] * law.weight;
        one += weight;
        sum_z += z;
        before += weight * f[i - STEP];
        z_before += f[i - STEP] * z;
        before_before += weight * f[i - STEP] * f[i - STEP];
        first_one += law.weight - weight;
        first_z += any_z - z;
    }
    return (autoregression){lanes_sum(one),      lanes_sum(sum_z),         lanes_sum(before),
                            lanes_sum(z_before), lanes_sum(before_before), lanes_sum(first_one),
                            lanes_sum(first_z)};
}

static normal_form gamma_given(const autoregression *sums, double psi, fmrsv_normal_prior prior) {
    normal_form form = prior_form(prior);
    form.precision += sums->first_one + square(1 - psi) * sums->one;
    form.linear += sums->first_z + (1 - psi) * (sums->z - psi * sums->before);
    return form;
}

typedef struct {
    normal_form data;
    fmrsv_beta_prior prior;
} psi_conditional;

static psi_conditional psi_given(const autoregression *sums, double gamma, fmrsv_beta_prior prior) {
    const normal_form data = {sums->before_before - gamma * (2 * sums->before - gamma * sums->one),
                              sums->z_before -
                                  gamma * (sums->z + sums->before - gamma * sums->one)};
    return (psi_conditional){data, prior};
}

/* The stronger the leverage, the more h remembers gamma and psi. */
static double reflection_for(const sampler *self, ptrdiff_t j) {
    return fmin(0.3 + fabs(self->parameters.rho[j]), 0.9);
}

/* The slope is that in atanh psi. Over minus its precision, it is close to psi less its conditional
 * mean, and so to a share of the forecast's noise. */
static void move_psi(sampler *self, ptrdiff_t j, const autoregression *sums, double *scores) {
    const double gamma = self->parameters.gamma[j];
    const psi_conditional given = psi_given(sums, gamma, self->setup.priors.psi);
    const double psi = self->parameters.psi[j] = fmrsv_move_coefficient(
        given.data, given.prior, self->parameters.psi[j], reflection_for(self, j), &self->random);
    const double slope = (1 - psi * psi) * (given.data.linear - given.data.precision * psi) +
                         beta_prior_slope(given.prior, psi);
    const double last = self->factors[j].values[self->grid.size - 1][WIDTH - 1];
    scores[FMRSV_SCORE_PSI] = slope;
    scores[FMRSV_SHARE_OF_PSI] =
        (gamma - last) * slope / (given.data.precision + given.prior.a + given.prior.b);
}

/* With leverage, a rise in gamma lowers every eps, which a change in mu can make up for. */
typedef struct {
    normal_form mu;
    double cross; /* the log density's second derivative in the two */
} link_to_mu;

static link_to_mu link_of(const sampler *self, ptrdiff_t j) {
    const dynamics theta = dynamics_of(self, self->p + j);
    const double gamma = self->parameters.gamma[j], psi = self->parameters.psi[j];
    const lanes *f = self->factors[j].values, *h = self->factors[j].now.h;
    path_tally tally = {0};
    lanes falls = {0};
    for (ptrdiff_t i = 0; i < self->grid.size; i++) {
        const lanes root = self->linked[i + STEP] * self->factors[j].root[i];
        const lanes slope = psi * self->linked[i];
        tally.h += h[i];
        tally.eps += root * (f[i] - gamma - slope * (f[i - STEP] - gamma));
        falls += root * (1 - slope);
    }
    const path_sums sums = sums_of_tally(&self->grid, h, &tally);
    return (link_to_mu){fmrsv_dynamics_mu_given(theta, &sums, &self->setup.priors),
                        (1 - theta.phi) * transition_precision(theta) * theta.rho * theta.sigma *
                            lanes_sum(falls)};
}

/* Along the line on which mu keeps its distance from its conditional mean. */
static void move_gamma(sampler *self, ptrdiff_t j, const autoregression *sums, double *scores) {
    double *gamma = &self->parameters.gamma[j], *mu = &self->parameters.mu[self->p + j];
    const double psi = self->parameters.psi[j];
    const normal_form own = gamma_given(sums, psi, self->setup.priors.gamma);
    const link_to_mu link =
        has_leverage(self, self->p + j) ? link_of(self, j) : (link_to_mu){{1, 0}, 0};
    const double follows = link.cross / link.mu.precision;
    const double slope = own.linear - own.precision * *gamma;
    const normal_form line = {own.precision - follows * link.cross,
                              slope + follows * (link.mu.linear - link.mu.precision * *mu)};
    const double step = overrelax(line, 0, reflection_for(self, j), &self->random);
    *gamma += step;
    *mu += follows * step;
    scores[FMRSV_SCORE_GAMMA] = slope - line.precision * step;
    scores[FMRSV_SHARE_OF_GAMMA] = (psi - 1) * scores[FMRSV_SCORE_GAMMA] / own.precision;
}

void move_factor_mean(sampler *self, ptrdiff_t j) {
    const autoregression sums = sum_autoregression(self, j);
    double *scores = self->scores + j * FMRSV_SCORES_A_FACTOR;
    move_psi(self, j, &sums, scores);
    move_gamma(self, j, &sums, scores);
}
