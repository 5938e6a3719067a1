/* A first guess at the latent factors, by factor analysis.
 *
 * Their posterior can have several modes, so the guess uses no random numbers of the chain and does
 * not depend on the order of the assets. */
#pragma once

#include "base/pool.h"
#include "panel/window.h"

typedef struct {
    fmrsv_window window;
    size_t latent, q;

    /* The result: the latent factors have a variance near 1, and no correlation with the indices.
     */
    double *scores;   /* [days][q]: the first factors stand for the indices */
    double *loadings; /* [q][assets], in the assets' units */

    double *sds, *noise;  /* [assets]: volatility, and the share of variance that is left */
    double *correlations; /* [assets][assets] */
    double *scoring,
        *crosses;   /* [q][assets]: from standardised returns to scores; and times those */
    double *shocks; /* [days][assets]: standardised, and 0 where missing */
    double *blocks; /* [blocks][q][q]: the factors' covariance in stretches of days */
} fmrsv_guess;

/* It reads the window's realized covariances if there are any. Check the pool afterwards. */
fmrsv_guess fmrsv_guess_new(const fmrsv_window *window, size_t latent, fmrsv_pool *pool);

void fmrsv_guess_factors(const fmrsv_guess *self);
