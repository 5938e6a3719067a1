#include "model/simulate.h"

#include <math.h>

#include <gsl/gsl_randist.h>

#include "base/numeric/dense.h"

static void simulate_series(const fmrsv_parameters *parameters, size_t k, size_t days,
                            fmrsv_random *random, double *log_variances, double *factors) {
    const size_t p = parameters->assets, q = parameters->factors;
    const double mu = parameters->mu[k], phi = parameters->phi[k], sigma = parameters->sigma_eta[k];
    double h = mu + sigma / sqrt(1 - phi * phi) * fmrsv_random_normal(random);
    double excess = 0; /* f - gamma, which is 0 before the first day */
    for (size_t t = 0; t < days; t++) {
        log_variances[t * (p + q) + k] = h;
        double shock = fmrsv_random_normal(random);
        if (k >= p) {
            const size_t j = k - p;
            const double innovation = fmrsv_random_normal(random), rho = parameters->rho[j];
            excess = parameters->psi[j] * excess + exp(h / 2) * innovation;
            factors[t * q + j] = parameters->gamma[j] + excess;
            shock = rho * innovation + sqrt(1 - rho * rho) * shock;
        }
        h = mu + phi * (h - mu) + sigma * shock;
    }
}

void fmrsv_simulate_paths(const fmrsv_parameters *parameters, size_t days, fmrsv_random *random,
                          double *log_variances, double *factors) {
    for (size_t k = 0; k < parameters->assets + parameters->factors; k++)
        simulate_series(parameters, k, days, random, log_variances, factors);
}

static void draw_returns(const fmrsv_parameters *parameters, const double *h, const double *f,
                         fmrsv_random *random, double *returns, double *indices) {
    const size_t q = parameters->factors;
    for (size_t i = 0; i < parameters->assets; i++)
        returns[i] = fmrsv_dot(q, parameters->loadings + i * q, f) +
                     exp(h[i] / 2) * fmrsv_random_normal(random);
    for (size_t j = 0; j < q; j++) {
        indices[j] = parameters->sigma_nu[j] * fmrsv_random_normal(random);
        for (size_t l = 0; l <= j; l++)
            indices[j] += fmrsv_index_loading(parameters, j, l) * f[l];
    }
}

/* The lower triangle of k0 (B V2 B' + V1), and zeros above it. */
static void fill_scale(const fmrsv_parameters *parameters, const double *h, double *scale) {
    const size_t p = parameters->assets, q = parameters->factors;
    const double k0 = *parameters->delta + 2, *loadings = parameters->loadings;
    for (size_t i = 0; i < p; i++)
        for (size_t j = 0; j < p; j++)
            scale[i * p + j] = i == j ? k0 * exp(h[i]) : 0;
    for (size_t l = 0; l < q; l++) {
        const double variance = k0 * exp(h[p + l]);
        for (size_t i = 0; i < p; i++)
            for (size_t j = 0; j <= i; j++)
                scale[i * p + j] += loadings[i * q + l] * variance * loadings[j * q + l];
    }
}

/* With the scale C C', and L L' a standard Wishart by Bartlett's (1933) decomposition, the inverse
 * Wishart draw is C (L L')^-1 C'. `work` is [2][p][p]. */
static bool draw_rcov(const fmrsv_parameters *parameters, const double *h, fmrsv_random *random,
                      double *work, double *rcov) {
    const size_t p = parameters->assets;
    const double freedom = *parameters->delta + (double)p + 3;
    const gsl_rng generator = fmrsv_random_gsl(random);
    double *root = work, *bartlett = work + p * p;
    fill_scale(parameters, h, root);
    if (!fmrsv_cholesky(p, root))
        return false;
    for (size_t i = 0; i < p; i++) {
        for (size_t j = 0; j < i; j++)
            bartlett[i * p + j] = fmrsv_random_normal(random);
        bartlett[i * p + i] = sqrt(gsl_ran_chisq(&generator, freedom - (double)i));
    }
    for (size_t i = 0; i < p; i++) {
        fmrsv_solve_lower(p, bartlett, root + i * p);
        for (size_t j = 0; j <= i; j++)
            rcov[fmrsv_packed_index(p, i, j)] = fmrsv_dot(p, root + i * p, root + j * p);
    }
    return true;
}

fmrsv_status fmrsv_simulate_data(const fmrsv_parameters *parameters, const double *log_variances,
                                 const double *factors, fmrsv_random *random, fmrsv_panel *panel,
                                 fmrsv_error *error) {
    const size_t p = parameters->assets, q = parameters->factors;
    fmrsv_pool pool = {0};
    double *work = FMRSV_NEW(&pool, double, 2 * (p * p));
    fmrsv_status status = fmrsv_pool_check(&pool, error);
    for (size_t t = 0; t < panel->days && status == FMRSV_OK; t++) {
        const double *h = log_variances + t * (p + q);
        draw_returns(parameters, h, factors + t * q, random, panel->returns + t * p,
                     panel->indices + t * q);
        if (panel->rcov &&
            !draw_rcov(parameters, h, random, work, panel->rcov + t * fmrsv_packed_size(p)))
            status = fmrsv_fail(error, FMRSV_ERR_NUMERIC,
                                "the covariance of simulated day %zu is singular", t + 1);
    }
    fmrsv_pool_free(&pool);
    return status;
}
