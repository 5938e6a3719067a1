#include "sampler/fast/volatility/dynamics.h"

void fmrsv_dynamics_to_free(dynamics theta, double *coordinates) {
    coordinates[0] = atanh(theta.phi);
    coordinates[1] = log(theta.sigma);
    coordinates[2] = atanh(theta.rho);
}

dynamics fmrsv_dynamics_from_free(double mu, const double *coordinates) {
    return (dynamics){mu, tanh(coordinates[0]), exp(coordinates[1]), tanh(coordinates[2])};
}

/* The squared errors of the transitions and of the first day, each times its precision. */
static double weighted_squares(dynamics theta, const path_sums *sums) {
    const double phi = theta.phi, intercept = (1 - phi) * theta.mu, lever = theta.rho * theta.sigma;
    const double eta_eta =
        sums->next_next - 2 * phi * sums->h_next + phi * phi * sums->h_h +
        intercept * (intercept * sums->transitions - 2 * (sums->next - phi * sums->h));
    const double errors = eta_eta + lever * (lever * sums->eps_eps - 2 * sum_eps_eta(sums, theta));
    return transition_precision(theta) * errors +
           stationary_precision(theta) * square(sums->first - theta.mu);
}

/* As `phi_terms`, each is a parameter's prior and its normalising constants. */
static double sigma_terms(double log_sigma, const path_sums *sums, const fmrsv_priors *priors) {
    return log_variance_prior(priors->sigma_eta, log_sigma) - (sums->transitions + 1) * log_sigma;
}

static double rho_terms(double rho, const path_sums *sums, const fmrsv_priors *priors) {
    const double half = sums->transitions / 2;
    return log_beta_prior((fmrsv_beta_prior){priors->rho.a - half, priors->rho.b - half}, rho);
}

double fmrsv_dynamics_density(dynamics theta, const path_sums *sums, const fmrsv_priors *priors) {
    return log_beta_prior(phi_terms(priors), theta.phi) +
           sigma_terms(log(theta.sigma), sums, priors) + rho_terms(theta.rho, sums, priors) -
           0.5 * weighted_squares(theta, sums);
}

typedef struct {
    dynamics theta;
    const path_sums *sums;
    const fmrsv_priors *priors;
} conditional;

static double sigma_density(double log_sigma, const void *context) {
    conditional given = *(const conditional *)context;
    given.theta.sigma = exp(log_sigma);
    return sigma_terms(log_sigma, given.sums, given.priors) -
           0.5 * weighted_squares(given.theta, given.sums);
}

static double rho_density(double atanh_rho, const void *context) {
    conditional given = *(const conditional *)context;
    given.theta.rho = tanh(atanh_rho);
    return rho_terms(given.theta.rho, given.sums, given.priors) -
           0.5 * weighted_squares(given.theta, given.sums);
}

normal_form fmrsv_dynamics_mu_given(dynamics theta, const path_sums *sums,
                                    const fmrsv_priors *priors) {
    const double pull = 1 - theta.phi, weight = pull * transition_precision(theta);
    const double drift = sums->next - theta.phi * sums->h - theta.rho * theta.sigma * sums->eps;
    normal_form form = prior_form(priors->mu);
    form.precision += stationary_precision(theta) + weight * pull * sums->transitions;
    form.linear += stationary_precision(theta) * sums->first + weight * drift;
    return form;
}

/* What the weighted squares say of phi. */
static normal_form phi_given(dynamics theta, const path_sums *sums) {
    const double mu = theta.mu, weight = transition_precision(theta);
    const double h_h = sums->h_h - mu * (2 * sums->h - mu * sums->transitions);
    const double h_next = sums->h_next - mu * (sums->h + sums->next - mu * sums->transitions);
    const double h_eps = sums->eps_h - mu * sums->eps;
    return (normal_form){weight * h_h - square((sums->first - mu) / theta.sigma),
                         weight * (h_next - theta.rho * theta.sigma * h_eps)};
}

static dynamics slice_sigma_and_rho(conditional given, fmrsv_random *random) {
    const double width = 4 / sqrt(given.sums->transitions + 1);
    dynamics *theta = &given.theta;
    theta->sigma = exp(fmrsv_slice(sigma_density, &given, log(theta->sigma), width, random));
    theta->rho = tanh(fmrsv_slice(rho_density, &given, atanh(theta->rho), width, random));
    return *theta;
}

dynamics fmrsv_dynamics_move(dynamics theta, bool leverage, const path_sums *sums,
                             const fmrsv_priors *priors, fmrsv_random *random) {
    theta.mu = draw_normal(fmrsv_dynamics_mu_given(theta, sums, priors), random);
    theta.phi =
        fmrsv_move_coefficient(phi_given(theta, sums), phi_terms(priors), theta.phi, 0, random);
    if (leverage)
        return slice_sigma_and_rho((conditional){theta, sums, priors}, random);
    const double squares = square(theta.sigma) * weighted_squares(theta, sums);
    theta.sigma = fmrsv_draw_spread(priors->sigma_eta, sums->transitions + 1, squares, random);
    return theta;
}
