/* The sampler as published: Yamauchi and Omori, section 3, the appendix and the supplement, with
 * the corrections listed in docs/model.md. It shares no move with the fast sampler. */
#pragma once

#include <math.h>

#include "base/numeric/dense.h"
#include "base/pool.h"
#include "panel/matrix.h"
#include "sampler/engine.h"
#include "sampler/paper/block.h"

typedef struct {
    fmrsv_engine_setup setup; /* its generator is the chain's */
    size_t days, assets, factors, series;

    fmrsv_parameters parameters;
    double *log_variances; /* h: [days][series] */
    double *factor_paths;  /* f: [days][factors] */

    /* The first sweeps of a burn-in take every proposal: from a start in the target's far tail, an
     * independence sampler would take none. */
    size_t warm_sweeps;
    bool warming;

    double delta_step; /* of the random walk on log delta */
    size_t tunings;    /* of that step since the last epoch */

    size_t *realized;      /* [days] how many assets the model observes W for on that day */
    size_t *realized_days; /* [assets + 1] on how many days it is that many */
    double *inverse_rcov;  /* W^-1: [days][packed], with zeros for the other assets */
    double log_det_rcov;   /* summed over the days */
    bool broken;

    /* Scratch */
    double *information; /* M: [days][q][q], see covariance.h */
    double *day_blocks;  /* [days][q][q] */
    double *square;      /* [q][q] */
    double *vector;      /* [q] */
    double *link;        /* [q] between the factors of successive days */
    size_t row_asset;    /* whose row of B is in hand */
    double *column;      /* [p] */
    struct {
        double *precision, *linear; /* the Gaussian terms */
        double *mode, *step, *curvature;
    } row; /* of B */
    fmrsv_paper_series path;
    fmrsv_pool pool;
} fmrsv_paper;

/* The steps of the paper's section 3.2, in their order. The volatilities' step builds M, and the
 * later ones keep it up to date. */
void fmrsv_paper_start(fmrsv_paper *self);
void fmrsv_paper_draw_volatilities(fmrsv_paper *self);
void fmrsv_paper_draw_factors(fmrsv_paper *self);
void fmrsv_paper_draw_alpha(fmrsv_paper *self);
void fmrsv_paper_draw_loadings(fmrsv_paper *self);
void fmrsv_paper_draw_dynamics(fmrsv_paper *self); /* mu, gamma, phi, psi, rho, sigma_eta */
void fmrsv_paper_draw_sigma_nu(fmrsv_paper *self);
void fmrsv_paper_draw_delta(fmrsv_paper *self, bool learning);

/* Fills `path` with series k and its likelihood. M must lack that series. */
void fmrsv_paper_load_series(fmrsv_paper *self, size_t k);

/* Turns `linear` into a draw from N(P^-1 linear, P^-1), and P into its Cholesky factor. */
void fmrsv_paper_draw_normal(fmrsv_paper *self, size_t n, double *precision, double *linear);
void fmrsv_paper_draw_factorised(fmrsv_paper *self, size_t n, const double *cholesky,
                                 double *linear);

/* A standard deviation whose square has this law. */
double fmrsv_paper_draw_deviation(fmrsv_paper *self, fmrsv_variance_prior law);

/* The Metropolis-Hastings decision. A ratio that is NaN is refused. */
static inline bool fmrsv_paper_accept(fmrsv_paper *self, double log_ratio) {
    const double threshold = log(fmrsv_random_uniform(&self->setup.random));
    return self->warming ? isfinite(log_ratio) != 0 : log_ratio > threshold;
}

static inline double fmrsv_paper_h(const fmrsv_paper *self, size_t t, size_t k) {
    return self->log_variances[t * self->series + k];
}

/* eta_t, the shock that takes h_t to h_{t+1}. */
static inline double fmrsv_paper_shock(const fmrsv_paper *self, size_t t, size_t k) {
    const double mu = self->parameters.mu[k], phi = self->parameters.phi[k];
    return fmrsv_paper_h(self, t + 1, k) - mu - phi * (fmrsv_paper_h(self, t, k) - mu);
}

/* f_{t-1} - gamma, which is 0 on the first day. */
static inline double fmrsv_paper_lagged(const fmrsv_paper *self, size_t t, size_t j) {
    return t > 0 ? self->factor_paths[(t - 1) * self->factors + j] - self->parameters.gamma[j] : 0;
}

static inline double fmrsv_paper_innovation(const fmrsv_paper *self, size_t t, size_t j) {
    return self->factor_paths[t * self->factors + j] - self->parameters.gamma[j] -
           self->parameters.psi[j] * fmrsv_paper_lagged(self, t, j);
}

/* The law of a factor's innovation given all of h: the paper's c_t and the inverse of V_2t|h. */
typedef struct {
    double mean, precision;
} fmrsv_paper_innovation_law;

fmrsv_paper_innovation_law fmrsv_paper_given_h(const fmrsv_paper *self, size_t t, size_t j);

/* Whether series k has a part in the density of day t's realized covariance. */
static inline bool fmrsv_paper_is_realized(const fmrsv_paper *self, size_t t, size_t k) {
    const size_t p = self->assets;
    return self->realized[t] > 0 &&
           (k >= p || fmrsv_matrix_has(p, self->setup.window.rcov + t * fmrsv_packed_size(p), k));
}

/* s0 and k0. A block of an inverse Wishart is one too, with the same delta. */
static inline double fmrsv_paper_freedom(const fmrsv_paper *self, size_t t) {
    return *self->parameters.delta + (double)self->realized[t] + 3;
}

static inline double fmrsv_paper_scale(const fmrsv_paper *self) {
    return *self->parameters.delta + 2;
}

/* matrix += weight x x' */
static inline void fmrsv_paper_add_outer(size_t n, double weight, const double *x, double *matrix) {
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            matrix[i * n + j] += weight * x[i] * x[j];
}

/* y += weight x */
static inline void fmrsv_paper_add_scaled(size_t n, double weight, const double *x, double *y) {
    for (size_t i = 0; i < n; i++)
        y[i] += weight * x[i];
}

/* The precision and the linear term of n coefficients under their prior alone. */
static inline void fmrsv_paper_prior_terms(fmrsv_normal_prior prior, size_t n, double *precision,
                                           double *linear) {
    for (size_t i = 0; i < n; i++) {
        linear[i] = prior.mean / prior.variance;
        for (size_t j = 0; j < n; j++)
            precision[i * n + j] = i == j ? 1 / prior.variance : 0;
    }
}

/* Adds to those terms that `value`, unless it is NaN, is N(row' coefficients, 1 / weight). */
static inline void fmrsv_paper_observe(size_t n, const double *row, double value, double weight,
                                       double *precision, double *linear) {
    if (isnan(value))
        return;
    fmrsv_paper_add_outer(n, weight, row, precision);
    fmrsv_paper_add_scaled(n, weight * value, row, linear);
}
