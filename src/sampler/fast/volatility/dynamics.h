/* The autoregression of one log variance, and its moves given the path:
 *
 *     h[t+1] ~ N(mu + phi (h[t] - mu) + rho sigma eps[t], sigma^2 (1 - rho^2))
 *
 * where eps is a factor's standardised innovation. A handful of sums stands for the path. */
#pragma once

#include "sampler/fast/scalar.h"

typedef struct {
    double mu, phi, sigma, rho;
} dynamics;

typedef struct {
    double first;       /* h on the first day */
    double transitions; /* the others are sums over these */
    double h, next, h_h, h_next, next_next;
    double eps, eps_eps, eps_h, eps_next;
} path_sums;

static inline double transition_precision(dynamics theta) {
    return 1 / (square(theta.sigma) * (1 - square(theta.rho)));
}

static inline double stationary_precision(dynamics theta) {
    return (1 - square(theta.phi)) / square(theta.sigma);
}

/* Phi's prior, times the first day's normalising constant. */
static inline fmrsv_beta_prior phi_terms(const fmrsv_priors *priors) {
    return (fmrsv_beta_prior){priors->phi.a + 0.5, priors->phi.b + 0.5};
}

/* The sum of eps[t] eta[t], with eta the shock h[t+1] - mu - phi (h[t] - mu). */
static inline double sum_eps_eta(const path_sums *sums, dynamics theta) {
    return sums->eps_next - theta.phi * sums->eps_h - (1 - theta.phi) * theta.mu * sums->eps;
}

/* Moves use the free coordinates (atanh phi, log sigma, atanh rho), the last only with leverage. */
void fmrsv_dynamics_to_free(dynamics theta, double *coordinates);
dynamics fmrsv_dynamics_from_free(double mu, const double *coordinates);

/* The log density of the path and of the free coordinates together. */
double fmrsv_dynamics_density(dynamics theta, const path_sums *sums, const fmrsv_priors *priors);

/* Of the sums, it needs those of h and of eps, and none of their products. */
normal_form fmrsv_dynamics_mu_given(dynamics theta, const path_sums *sums,
                                    const fmrsv_priors *priors);

/* Updates each parameter in turn. */
dynamics fmrsv_dynamics_move(dynamics theta, bool leverage, const path_sums *sums,
                             const fmrsv_priors *priors, fmrsv_random *random);
