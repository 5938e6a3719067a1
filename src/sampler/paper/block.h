/* The conditional density of a block of one log variance, and its Gaussian approximation.
 *
 * A factor takes the leverage block sampler of Omori and Watanabe (2008). With rho = 0 that is the
 * multi-move sampler of Shephard and Pitt (1997) and Watanabe and Omori (2004), which the assets
 * take. A block is the days from `first` up to, but without, `end`. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "base/numeric/random.h"

typedef struct {
    /* The likelihood is freedom log(e^h + rest) - trace e^h, and a normal density of `residual`. */
    double freedom; /* s0 / 2, or 0 without a realized covariance */
    double rest;    /* |Sigma| is proportional to e^h + rest */
    double trace;
    double residual; /* y - beta' f, or the factor's innovation; 0 if unobserved */
    bool observed;

    /* The expansion of L: the paper's h-hat, d, A and B. B couples a day to the one before. */
    double point, slope, curvature, coupling;

    /* The Kalman filter of the approximating model, in de Jong and Shephard's (1995) terms. */
    double z, g, weight, error, l, j; /* Z, G's second entry, 1 / D, e, L, J's second entry */
    double shock;
    double previous; /* h before the move */
} fmrsv_paper_day;

typedef struct {
    size_t days;
    double mu, phi, sigma, rho;
    bool scoring; /* expand with the expected information, as the paper does for a factor */
    double *h;
    fmrsv_paper_day *day;
} fmrsv_paper_series;

/* The paper's L: the block's log density but for the prior of the shocks that lead into it. */
double fmrsv_paper_block_density(const fmrsv_paper_series *self, size_t first, size_t end);

/* Expands L around the present h. */
void fmrsv_paper_block_expand(fmrsv_paper_series *self, size_t first, size_t end);

/* Sets h to a draw from the approximating model, or to its mean if `random` is NULL. */
void fmrsv_paper_block_smooth(fmrsv_paper_series *self, size_t first, size_t end,
                              fmrsv_random *random);
