/* The parameters of the autoregressions of h and f. */
#include "sampler/paper/state.h"

enum { MOST_ITERATIONS = 50 };

/* A coefficient's Gaussian likelihood, exp(linear x - precision x^2 / 2). */
typedef struct {
    double precision, linear;
} regression;

static void observe(regression *sums, double regressor, double value, double weight) {
    sums->precision += weight * regressor * regressor;
    sums->linear += weight * regressor * value;
}

static regression from_prior(fmrsv_normal_prior prior) {
    return (regression){1 / prior.variance, prior.mean / prior.variance};
}

static double draw_coefficient(fmrsv_paper *self, regression sums) {
    return sums.linear / sums.precision +
           fmrsv_random_normal(&self->setup.random) / sqrt(sums.precision);
}

static double leverage(const fmrsv_paper *self, size_t k) {
    return k < self->assets ? 0 : self->parameters.rho[k - self->assets];
}

static double standard_innovation(const fmrsv_paper *self, size_t t, size_t k) {
    return fmrsv_paper_innovation(self, t, k - self->assets) * exp(-fmrsv_paper_h(self, t, k) / 2);
}

/* h_{t+1} less the paper's c*, the part of its shock that the factor's innovation explains. */
static double next_h(const fmrsv_paper *self, size_t t, size_t k) {
    const double slope = leverage(self, k) * self->parameters.sigma_eta[k];
    return fmrsv_paper_h(self, t + 1, k) -
           (slope == 0 ? 0 : slope * standard_innovation(self, t, k));
}

static double transition_precision(const fmrsv_paper *self, size_t k) {
    const double sigma = self->parameters.sigma_eta[k], rho = leverage(self, k);
    return 1 / (sigma * sigma * (1 - rho * rho));
}

static void draw_mu(fmrsv_paper *self, size_t k) {
    const double phi = self->parameters.phi[k], sigma = self->parameters.sigma_eta[k];
    const double weight = transition_precision(self, k);
    regression sums = from_prior(self->setup.priors.mu);
    observe(&sums, 1, fmrsv_paper_h(self, 0, k), (1 - phi * phi) / (sigma * sigma));
    for (size_t t = 0; t + 1 < self->days; t++)
        observe(&sums, 1 - phi, next_h(self, t, k) - phi * fmrsv_paper_h(self, t, k), weight);
    self->parameters.mu[k] = draw_coefficient(self, sums);
}

static void draw_gamma(fmrsv_paper *self, size_t j) {
    const double psi = self->parameters.psi[j], *f = self->factor_paths + j;
    const size_t q = self->factors;
    regression sums = from_prior(self->setup.priors.gamma);
    const fmrsv_paper_innovation_law first = fmrsv_paper_given_h(self, 0, j);
    observe(&sums, 1, f[0] - first.mean, first.precision);
    for (size_t t = 1; t < self->days; t++) {
        const fmrsv_paper_innovation_law law = fmrsv_paper_given_h(self, t, j);
        observe(&sums, 1 - psi, f[t * q] - psi * f[(t - 1) * q] - law.mean, law.precision);
    }
    self->parameters.gamma[j] = draw_coefficient(self, sums);
}

static double log_beta_kernel(fmrsv_beta_prior prior, double x) {
    return (prior.a - 1) * log1p(x) + (prior.b - 1) * log1p(-x);
}

/* The proposals of phi and psi start from a unit of precision, so that they are proper on the
 * shortest windows. This takes that unit out again. */
static const regression unit_precision = {1, 0};

static double persistence_remainder(fmrsv_beta_prior prior, double x) {
    return log_beta_kernel(prior, x) + x * x / 2;
}

/* The paper's log k(phi), with the whole stationary density of h_1. */
static double phi_remainder(const fmrsv_paper *self, size_t k, double phi) {
    const double start =
        (fmrsv_paper_h(self, 0, k) - self->parameters.mu[k]) / self->parameters.sigma_eta[k];
    return persistence_remainder(self->setup.priors.phi, phi) +
           (log1p(-phi * phi) - (1 - phi * phi) * start * start) / 2;
}

static void draw_phi(fmrsv_paper *self, size_t k) {
    const double mu = self->parameters.mu[k], weight = transition_precision(self, k);
    regression sums = unit_precision;
    for (size_t t = 0; t + 1 < self->days; t++)
        observe(&sums, fmrsv_paper_h(self, t, k) - mu, next_h(self, t, k) - mu, weight);
    const double proposal = draw_coefficient(self, sums);
    double *phi = &self->parameters.phi[k];
    if (fabs(proposal) < 1 &&
        fmrsv_paper_accept(self, phi_remainder(self, k, proposal) - phi_remainder(self, k, *phi)))
        *phi = proposal;
}

static void draw_psi(fmrsv_paper *self, size_t j) {
    regression sums = unit_precision;
    for (size_t t = 1; t < self->days; t++) {
        const fmrsv_paper_innovation_law law = fmrsv_paper_given_h(self, t, j);
        const double today = self->factor_paths[t * self->factors + j] - self->parameters.gamma[j];
        observe(&sums, fmrsv_paper_lagged(self, t, j), today - law.mean, law.precision);
    }
    const fmrsv_beta_prior prior = self->setup.priors.psi;
    const double proposal = draw_coefficient(self, sums);
    double *psi = &self->parameters.psi[j];
    if (fabs(proposal) < 1 && fmrsv_paper_accept(self, persistence_remainder(prior, proposal) -
                                                           persistence_remainder(prior, *psi)))
        *psi = proposal;
}

/* Over the T - 1 transitions: the sums of eta^2, and for a factor of eta eps and eps^2. */
typedef struct {
    double shocks, cross, innovations;
} shock_sums;

static shock_sums sum_shocks(const fmrsv_paper *self, size_t k) {
    shock_sums sums = {0};
    for (size_t t = 0; t + 1 < self->days; t++) {
        const double shock = fmrsv_paper_shock(self, t, k);
        const double innovation = k < self->assets ? 0 : standard_innovation(self, t, k);
        sums.shocks += shock * shock;
        sums.cross += shock * innovation;
        sums.innovations += innovation * innovation;
    }
    return sums;
}

/* The log density of g = log(1 + rho) - log(1 - rho), prior and Jacobian included, is
 * tilt g + power log cosh(g / 2) - even cosh g + odd sinh g. */
typedef struct {
    double tilt, power, even, odd;
} fisher_density;

static double fisher_value(fisher_density l, double g) {
    return l.tilt * g + l.power * log(cosh(g / 2)) - l.even * cosh(g) + l.odd * sinh(g);
}

/* The Gaussian that matches it at the mode, found by Newton's method from 0. */
static regression fisher_approximation(fisher_density l) {
    regression sums = {0};
    double g = 0, step = INFINITY;
    for (int iteration = 0; iteration < MOST_ITERATIONS && fabs(step) > 1e-6; iteration++) {
        const double rho = tanh(g / 2);
        const double slope = l.tilt + l.power * rho / 2 - l.even * sinh(g) + l.odd * cosh(g);
        sums.precision =
            fmax(l.even * cosh(g) - l.odd * sinh(g) - l.power * (1 - rho * rho) / 4, 0.25);
        step = fmax(-1, fmin(1, slope / sums.precision));
        g += step;
    }
    sums.linear = sums.precision * g;
    return sums;
}

static double fisher_remainder(fisher_density l, regression proposal, double g) {
    return fisher_value(l, g) - g * (proposal.linear - proposal.precision * g / 2);
}

static void draw_rho(fmrsv_paper *self, size_t j) {
    const fmrsv_beta_prior prior = self->setup.priors.rho;
    const shock_sums sums = sum_shocks(self, self->assets + j);
    const double sigma = self->parameters.sigma_eta[self->assets + j];
    const fisher_density l = {.tilt = (prior.a - prior.b) / 2,
                              .power = (double)(self->days - 1) - prior.a - prior.b,
                              .even = (sums.shocks / (sigma * sigma) + sums.innovations) / 4,
                              .odd = sums.cross / sigma / 2};
    const regression proposal = fisher_approximation(l);
    const double old = 2 * atanh(self->parameters.rho[j]), g = draw_coefficient(self, proposal);
    if (fmrsv_paper_accept(self,
                           fisher_remainder(l, proposal, g) - fisher_remainder(l, proposal, old)))
        self->parameters.rho[j] = tanh(g / 2);
}

/* The paper's k(sigma^2): the density of the factor's innovations given the shocks. */
static double sigma_remainder(shock_sums sums, double rho, double sigma) {
    const double slope = rho / sigma;
    return slope * (sums.cross - slope * sums.shocks / 2) / (1 - rho * rho);
}

static void draw_sigma_eta(fmrsv_paper *self, size_t k) {
    const shock_sums sums = sum_shocks(self, k);
    const double phi = self->parameters.phi[k], rho = leverage(self, k);
    const double start = fmrsv_paper_h(self, 0, k) - self->parameters.mu[k];
    fmrsv_variance_prior posterior = self->setup.priors.sigma_eta;
    posterior.n += (double)self->days;
    posterior.d += sums.shocks + (1 - phi * phi) * start * start;
    const double proposal = fmrsv_paper_draw_deviation(self, posterior);
    double *sigma = &self->parameters.sigma_eta[k];
    if (fmrsv_paper_accept(self, sigma_remainder(sums, rho, proposal) -
                                     sigma_remainder(sums, rho, *sigma)))
        *sigma = proposal;
}

static void draw_each(fmrsv_paper *self, size_t count, void (*draw)(fmrsv_paper *, size_t)) {
    for (size_t i = 0; i < count; i++)
        draw(self, i);
}

void fmrsv_paper_draw_dynamics(fmrsv_paper *self) {
    draw_each(self, self->series, draw_mu);
    draw_each(self, self->factors, draw_gamma);
    draw_each(self, self->series, draw_phi);
    draw_each(self, self->factors, draw_psi);
    if (self->setup.model->leverage)
        draw_each(self, self->factors, draw_rho);
    draw_each(self, self->series, draw_sigma_eta);
}
