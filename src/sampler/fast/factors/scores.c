/* Slopes of the log posterior, along which a factor's forecast mean varies from draw to draw.
 *
 * A slope has mean zero along any direction that does not depend on the variables that it moves.
 * The directions here are those in which f, and then h, would follow a change in gamma or in psi.
 */
#include "sampler/fast/factors/factor_prior.h"
#include "sampler/fast/moves.h"
#include "sampler/fast/sums.h"
#include "sampler/fast/volatility/volatility.h"

/* What the returns and the indices say of f_j on the days of one vector. */
typedef struct {
    lanes slope, precision;
} evidence;

LANES_INLINE evidence evidence_on(ptrdiff_t q, const sampler *self, ptrdiff_t j, ptrdiff_t i) {
    const lanes *precision = self->f_given.covariance + i * triangle(q);
    evidence sum = {self->f_given.mean[i * q + j], precision[entry(j, j)]};
    for (ptrdiff_t l = 0; l < q; l++)
        sum.slope -= precision[entry(j, l)] * self->factors[l].values[i];
    return sum;
}

/* The last day's f, less nearly its mean given the rest. */
static double last_factor_excess(const sampler *self, ptrdiff_t j) {
    const fmrsv_parameters *all = &self->parameters;
    const ptrdiff_t i = self->grid.size - 1;
    const lanes *f = self->factors[j].values, u = self->factors[j].now.precision[i];
    const lanes innovation =
        f[i] - all->gamma[j] - all->psi[j] * self->linked[i] * (f[i - STEP] - all->gamma[j]);
    const evidence data = evidence_on(self->q, self, j, i);
    return ((u * innovation - data.slope) / (u + data.precision))[WIDTH - 1];
}

/* In the direction for psi, the index stands in for the mean of f. */
LANES_INLINE void score_factor(ptrdiff_t q, const sampler *self, ptrdiff_t j, double *scores) {
    const innovation_laws laws = innovation_laws_of(self, j);
    const lanes *root = self->factors[j].root;
    const lanes *x = self->indices[j].values, *innovations = self->work.likelihood.innovation;
    lanes *pulls = self->work.spare, *weights = self->work.normals;
    for (ptrdiff_t i = 0; i < self->grid.size; i++) {
        const innovation_law law = innovation_given_h(&laws, i, root[i]);
        pulls[i] = law.weight * innovations[i] - law.weighted_lean;
        weights[i] = law.weight;
    }
    refresh_ghosts(&self->grid, pulls);
    refresh_ghosts(&self->grid, weights);
    lanes for_gamma = {0}, for_psi = {0};
    for (ptrdiff_t i = 0; i < self->grid.size; i++) {
        const evidence data = evidence_on(q, self, j, i);
        const lanes slope = data.slope - pulls[i] + self->parameters.psi[j] * pulls[i + STEP];
        const lanes step =
            self->real[i] * slope / (data.precision + weights[i] + (1 - self->real[i]));
        for_gamma += step * weights[i];
        for_psi += step * (weights[i] * x[i - STEP] + weights[i + STEP] * x[i + STEP]);
    }
    scores[FMRSV_SCORE_F_FOR_GAMMA] = lanes_sum(for_gamma);
    scores[FMRSV_SCORE_F_FOR_PSI] = lanes_sum(for_psi);
}

/* Of the day's own log likelihood. */
LANES_INLINE lanes likelihood_slope(const sampler *self, ptrdiff_t j, lanes innovation,
                                    ptrdiff_t i) {
    const series *factor = &self->factors[j];
    const lanes u = factor->now.precision[i];
    const lanes slope = 0.5 * (innovation * innovation * u - self->real[i]);
    if (!has_rcov(self))
        return slope;
    const lanes power = half_s0_on(self, i);
    const lanes share = self->rcov.m_inverse[i * triangle(self->q) + entry(j, j)];
    return slope + power * (factor->in_rcov[i] - share * u) -
           half_k0(self) * factor->inverse_rcov[i] / u;
}

/* The slopes of the squares in a path's density, in mu and in atanh phi; and the sum of h - mu. */
typedef struct {
    lanes for_mu, for_phi, levels;
} dynamics_slopes;

/* Gamma goes with the drift of h, (1 - phi) (mu - h), more than with mu. So the first slope is in
 * that drift, and the second is in atanh phi, with mu keeping the drift at the path's mean. The
 * 1 there is that direction's divergence. */
static void score_dynamics(const sampler *self, dynamics theta, dynamics_slopes sums,
                           double *scores) {
    const fmrsv_priors *priors = &self->setup.priors;
    const double days = (double)self->grid.days, phi = theta.phi;
    const double for_mu =
        lanes_sum(sums.for_mu) - (theta.mu - priors->mu.mean) / priors->mu.variance;
    const double for_phi = lanes_sum(sums.for_phi) + beta_prior_slope(phi_terms(priors), phi);
    scores[FMRSV_SCORE_MU] = for_mu / (1 - phi + 1 / days);
    scores[FMRSV_SCORE_PHI] = for_phi + (1 + phi) * (1 - for_mu * lanes_sum(sums.levels) / days);
}

static void score_volatility(const sampler *self, ptrdiff_t j, double *scores) {
    const dynamics theta = dynamics_of(self, self->p + j);
    const path now = self->factors[j].now;
    const lanes *innovations = self->work.likelihood.innovation;
    lanes *const *directions = self->indices[j].responses;
    lanes sums[RESPONSES] = {{0}};
    dynamics_slopes slopes = {0};
    for (ptrdiff_t i = 0; i < self->grid.size; i++) {
        const lanes lean = theta.rho * theta.sigma * innovations[i] * self->factors[j].root[i];
        const lanes level = now.h[i] - theta.mu;
        const lanes onward = transition_precision(theta) * self->linked[i + STEP] *
                             (now.h[i + STEP] - theta.mu - theta.phi * level - lean);
        const lanes first = stationary_precision(theta) * (self->real[i] - self->linked[i]) * level;
        const lanes own = likelihood_slope(self, j, innovations[i], i) +
                          onward * (theta.phi - 0.5 * lean) - first;
        for (size_t r = 0; r < RESPONSES; r++)
            sums[r] += directions[r][i] * own - directions[r][i + STEP] * onward;
        slopes.for_mu += (1 - theta.phi) * onward + first;
        slopes.for_phi += ((1 - square(theta.phi)) * onward + theta.phi * first) * level;
        slopes.levels += self->real[i] * level;
    }
    scores[FMRSV_SCORE_H_FOR_GAMMA] = lanes_sum(sums[0]);
    scores[FMRSV_SCORE_H_FOR_PSI] = lanes_sum(sums[1]);
    score_dynamics(self, theta, slopes, scores);
}

void measure_scores(sampler *self, double *scores) {
    memcpy(scores, self->scores, (size_t)self->q * FMRSV_SCORES_A_FACTOR * sizeof *scores);
    take_stock(self);
    for (ptrdiff_t j = 0; j < self->q; j++)
        scores[j * FMRSV_SCORES_A_FACTOR + FMRSV_SHARE_OF_LAST_F] =
            self->parameters.psi[j] * last_factor_excess(self, j);
    for (ptrdiff_t j = 0; j < self->indexed; j++, scores += FMRSV_SCORES_A_FACTOR) {
        fill_innovations(self, j, self->work.likelihood.innovation);
        score_volatility(self, j, scores);
        WITH_CONSTANT_Q(score_factor, self->q, self, j, scores);
    }
}

/* Adds the mean of the path's Gaussian, times a sign. The first row counts as 0. */
static void add_gaussian_mean(const sampler *self, ptrdiff_t k, double sign, lanes *sum) {
    const elimination given = self->work.elimination;
    const ptrdiff_t size = self->grid.size;
    lanes *mean = self->work.spare;
    eliminate(self, k, (range){STEP, size});
    fill_lanes(mean + size, STEP, 0);
    for (ptrdiff_t i = size - 1; i >= STEP; i--) {
        mean[i] = given.mean[i - STEP] + given.pull[i - STEP] * mean[i + STEP];
        sum[i] += sign * self->real[i] * mean[i];
    }
}

/* How the mean of the path's Gaussian moves if each day's innovation falls by `falls`. */
static void fit_response(sampler *self, ptrdiff_t j, const lanes *falls, lanes *response) {
    const likelihood terms = self->work.likelihood;
    const dynamics theta = dynamics_of(self, self->p + j);
    const double lever = theta.rho * theta.sigma;
    const lanes *u = self->factors[j].reference.precision;
    fill_lanes(response, self->grid.size, 0);
    build_likelihood(self, self->p + j);
    add_gaussian_mean(self, self->p + j, -1, response);
    for (ptrdiff_t i = 0; i < self->grid.size; i++) {
        const lanes root = lanes_sqrt(u[i]), fall = self->real[i] * falls[i];
        const lanes onward =
            transition_precision(theta) * lever * self->linked[i + STEP] * root * fall;
        terms.gradient[i] += onward * (theta.phi - 0.5 * lever * terms.innovation[i] * root) -
                             fall * terms.innovation[i] * u[i];
        terms.gradient[i + STEP] -= onward;
    }
    add_gaussian_mean(self, self->p + j, 1, response);
    refresh_ghosts(&self->grid, response);
}

void fit_responses(sampler *self) {
    take_stock(self);
    for (ptrdiff_t j = 0; j < self->indexed; j++) {
        fit_response(self, j, self->real, self->indices[j].responses[0]);
        fit_response(self, j, self->factors[j].values - STEP, self->indices[j].responses[1]);
    }
}
