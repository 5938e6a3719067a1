/* The fast sampler's state. docs/sampler.md describes the method.
 *
 * Notation: series k is asset k or factor k - p; u = e^-h; b_k is row k of B, or a unit vector for
 * a factor. With M = sum_k u_k b_k b_k', log|Sigma| = sum_k h_k + log|M|. On padding, h = f = 0.
 *
 * A realized covariance that lacks some assets is a block of an inverse Wishart, and so one itself,
 * with a degree of freedom less for each. That day's M and sums leave those assets out. */
#pragma once

#include "sampler/engine.h"
#include "sampler/fast/noise.h"
#include "sampler/fast/small.h"
#include "sampler/fast/volatility/dynamics.h"
#include "sampler/fast/volatility/proposal.h"
#include "sampler/guess.h"

/* A log variance, with e^-h. */
typedef struct {
    lanes *h, *precision;
} path;

/* The means or sums of h, e^h and e^-h over several paths. */
typedef struct {
    lanes *h, *variance, *precision;
} path_moments;

/* Of an asset's return y on the factors f, weighted by u. */
typedef struct {
    double y_y, *y_f, *f_f; /* 1, [q], [triangle(q)] */
} regression_sums;

/* Of a factor's standardised innovations. */
typedef struct {
    double all_eps_eps;      /* over all days */
    double eps_eps, eps_eta; /* over those that have a next day */
} shock_sums;

/* One of the p + q volatility series. A mask is 1 or 0 on each day. */
typedef struct {
    lanes *values;       /* an asset's returns (0 where unobserved), or the factor */
    lanes *observed;     /* mask of the values */
    double observations; /* their number */
    lanes *in_rcov;      /* mask of the days whose matrix has it; a factor is in every matrix */
    lanes *inverse_rcov; /* a: the diagonal of W^-1 for an asset, B_j' W^-1 B_j for a factor */

    path now;
    lanes *root;            /* of a factor: e^(-h/2), while in stock and as its mean moves */
    path_moments reference; /* means over the last epoch, about which the likelihood is expanded */
    path_moments epoch;     /* sums over this epoch */
    bool collapsed;         /* an asset whose h moves with f integrated out */
    double block_rows;
    double effort; /* visits in a sweep: 1/2, or a whole number */
    fmrsv_proposal transport;
    lanes *accepted; /* block moves accepted on each day, less the day before's; or NULL */
    double passes;   /* of the blocks over all days, since the last adaptation */

    /* Summed after the series has moved, for the loadings, delta and the scales. */
    double rcov_h;     /* sum of h over the days of `in_rcov` */
    double rcov_trace; /* of an asset: sum of a e^h */
    regression_sums regression;
    shock_sums shocks;
} series;

enum { RESPONSES = 2 };

/* The index x_j that measures factor j. */
typedef struct {
    lanes *values, *observed;
    double observations;
    lanes *responses[RESPONSES]; /* of the factor's h to gamma and to psi: see factors/scores.c */
} market_index;

/* The realized covariances. All is zero on a day without one. */
typedef struct {
    lanes *observed;
    lanes *absent;  /* how many assets each matrix lacks; NULL if none does */
    double *counts; /* [p + 1]: how many matrices have so many assets */
    double log_det; /* the sum of log|W| */
    lanes *inverse; /* W^-1: [rows][triangle(p)][STEP] */

    lanes *m_inverse;         /* M^-1: [size][triangle(q)] */
    double m_log_det;         /* sum of log|M|, from the loadings' move until delta's */
    bool projected;           /* the factors' `inverse_rcov` are those of the current loadings */
    double *weighted_inverse; /* C_j = sum of e^h W^-1 for factor j: [q][p][p] */
} realized;

/* A Gaussian in q dimensions for each day. */
typedef struct {
    lanes *covariance; /* [size][triangle(q)] */
    lanes *mean;       /* [size][q] */
} day_gaussians;

/* The scale of a latent factor that the proposals are for: see factors/gauge.c. */
typedef struct {
    double squares; /* of its loadings, for its reference path */
    double level;   /* its mean h, for the curvature */
} gauge;

/* What the burn-in tunes, beside that of each series. */
typedef struct {
    double *loadings_root; /* Cholesky factor of the curvature in B: [pq][pq] */
    double loadings_step;  /* 1 is a Newton step */
    double *steps; /* shears for each alpha and [latent][q]; then rotations, [triangle(latent)] */
    gauge *gauges; /* [q] */
    double epoch_sweeps;
} tuning;

/* A determinant that is linear in one series' e^-h: rest + share e^-h, which is 1 at first. */
typedef struct {
    lanes *rest, *share;
} determinant;

/* An array of days times a number, where that spares writing it out. */
typedef struct {
    double times;
    const lanes *days;
} multiple;

LANES_INLINE lanes multiple_at(multiple self, ptrdiff_t i) {
    return self.times * self.days[i];
}

/* The log likelihood of one series' h on each day, and its Gaussian approximation:
 *
 *     l(h) = slope h - down e^-h - up e^h + s0/2 log|M|  ~=  gradient h - curvature h^2 / 2
 *
 * The last two terms are those of the realized covariances. With f integrated out, and P its
 * precision, the second term becomes -down e^-h / (rest |P|) - 1/2 log|P|. */
typedef struct {
    multiple slope, up;
    lanes *down, *uneven_slope; /* the second is room for the slope of a series with gaps */
    determinant m, p;
    const lanes *absent; /* that of the realized covariances, by which s0 is less */
    lanes *gradient, *curvature;
    lanes *innovation;                /* r: a factor's, or an asset's residual */
    lanes *eps_intercept, *eps_slope; /* eps = r e^(-h/2), linearised in h */
} likelihood;

/* After eliminating the days before, the mean of h[t] is mean + pull h[t+1]. */
typedef struct {
    lanes *mean, *pull;
} elimination;

/* Scratch memory. Nothing in it lasts from one move to the next unless the moves say so. */
typedef struct {
    likelihood likelihood;
    elimination elimination;
    path trial, rotated[2];
    lanes *normals, *spare;
    range *blocks; /* of a pass over a path: [rows] */
    lanes *trial_m_inverse;
    lanes *asset_triangles; /* [q][triangle(p)] */
    double *loadings[3];    /* [pq] */
    double *asset_products; /* [q][triangle(p)] */
} workspace;

typedef struct {
    fmrsv_engine_setup setup;
    ptrdiff_t p, q;
    ptrdiff_t indexed; /* the factors that have an index; the rest are latent */
    grid grid;
    lanes *real;   /* mask of the days that are not padding */
    lanes *linked; /* mask of those that have a day before */

    fmrsv_parameters parameters;
    series *series;  /* [p + q] */
    series *factors; /* the last q of them */
    market_index *indices;
    realized rcov;         /* only if the model has them */
    day_gaussians f_given; /* while f is integrated out */
    bool in_stock;         /* nothing has moved since `take_stock` */
    tuning tuning;
    double *scores; /* [q][FMRSV_SCORES_A_FACTOR]: those of gamma and psi, of the last sweep */
    size_t sweeps;  /* since the last adaptation */
    bool learning;

    fmrsv_random random;
    noise noise;
    workspace work;
    fmrsv_guess guess; /* only with latent factors */
    size_t arrays;     /* allocated so far */
    fmrsv_pool pool;
#ifdef FMRSV_INVARIANTS
    struct checker *checker; /* see invariants/ */
#endif
} sampler;

fmrsv_status sampler_allocate(sampler *self, const fmrsv_engine_setup *setup, fmrsv_error *error)
    PER_ISA(sampler_allocate);
void sampler_archive(sampler *self, fmrsv_archive *archive) PER_ISA(sampler_archive);

static inline bool has_rcov(const sampler *self) {
    return self->setup.model->realized;
}

static inline bool has_leverage(const sampler *self, ptrdiff_t k) {
    return self->setup.model->leverage && k >= self->p;
}

/* Half the degrees of freedom and half the scale of the inverse Wishart. */
static inline double half_s0(const sampler *self) {
    return (*self->parameters.delta + (double)self->p + 3) / 2;
}

/* On the days of vector i, less what the assets that their matrices lack take off. */
LANES_INLINE lanes half_s0_on(const sampler *self, ptrdiff_t i) {
    return self->rcov.absent ? half_s0(self) - 0.5 * self->rcov.absent[i] : lanes_of(half_s0(self));
}

static inline double half_k0(const sampler *self) {
    return (*self->parameters.delta + 2) / 2;
}

static inline dynamics dynamics_of(const sampler *self, ptrdiff_t k) {
    const fmrsv_parameters *all = &self->parameters;
    return (dynamics){all->mu[k], all->phi[k], all->sigma_eta[k],
                      k < self->p ? 0 : all->rho[k - self->p]};
}

static inline void set_dynamics(sampler *self, ptrdiff_t k, dynamics theta) {
    self->parameters.mu[k] = theta.mu;
    self->parameters.phi[k] = theta.phi;
    self->parameters.sigma_eta[k] = theta.sigma;
    if (k >= self->p)
        self->parameters.rho[k - self->p] = theta.rho;
}

static inline double *alpha_at(const sampler *self, ptrdiff_t row, ptrdiff_t column) {
    return &self->parameters.alpha[fmrsv_alpha_index((size_t)row, (size_t)column)];
}

static inline ptrdiff_t step_count(const sampler *self) {
    const ptrdiff_t latent = self->q - self->indexed;
    return triangle(self->indexed - 1) + latent * self->q + triangle(latent);
}

static inline ptrdiff_t draw_below(sampler *self, ptrdiff_t count) {
    return (ptrdiff_t)((double)count * fmrsv_random_uniform(&self->random));
}

/* Steps of nearly one length waste fewer tries than normal ones (Yang and Rodriguez, 2013). */
static inline double draw_step(sampler *self, double length) {
    const double sign = fmrsv_random_uniform(&self->random) < 0.5 ? -1 : 1;
    return length * (sign + 0.3 * fmrsv_random_normal(&self->random));
}

/* The width of a slice for a number that each day informs about once. */
static inline double slice_width(const sampler *self) {
    return 4 / sqrt((double)self->grid.days);
}

/* The bounds of h keep the digits of the rank-one updates. Only a degenerate posterior comes near
 * them, as when an asset is its own index. */
LANES_INLINE lanes bounded(lanes h) {
    return lanes_min(lanes_of(50), lanes_max(lanes_of(-23), h));
}

/* Completes these rows of a path whose h is set. */
static inline void complete_rows(path self, range rows) {
    for (ptrdiff_t row = rows.first; row < rows.end; row += STEP) {
        lanes precision[STEP];
        for (ptrdiff_t i = row; i < row + STEP; i++)
            self.h[i] = bounded(self.h[i]);
        copy_row(precision, self.h + row);
        lanes_exp_each(STEP, -1, precision);
        copy_row(self.precision + row, precision);
    }
}

static inline void complete_path(const grid *layout, path self) {
    complete_rows(self, all_rows(layout));
    refresh_ghosts(layout, self.h);
    refresh_ghosts(layout, self.precision);
}
