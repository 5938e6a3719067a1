/* What a chain needs from a sampling algorithm. The fast sampler and the paper's each provide it.
 */
#pragma once

#include "base/archive.h"
#include "base/numeric/random.h"
#include "model/parameters.h"
#include "model/priors.h"
#include "panel/window.h"
#include "sampler/settings.h"

/* An engine copies this, but borrows the window's arrays. */
typedef struct {
    const fmrsv_model *model;
    fmrsv_priors priors;
    fmrsv_mcmc_settings mcmc;
    fmrsv_window window;
    fmrsv_random random;
    size_t latent;  /* factors without an index, after the window's; only the fast engine has any */
    bool dispersed; /* start away from the best guess, so that R-hat means something */
    bool counts_acceptance; /* for `acceptance`; it costs a few percent */

    /* [assets], or NULL for all 1: an asset's volatility and loadings need move only once in
     * so many sweeps. They may change between sweeps. */
    const size_t *periods;
} fmrsv_engine_setup;

/* Terms of posterior mean zero, even times a loading, that follow the noise in a factor's forecast
 * mean. The first three are each a share of that noise, and are all that a latent factor uses. */
enum {
    FMRSV_SHARE_OF_GAMMA,
    FMRSV_SHARE_OF_PSI,
    FMRSV_SHARE_OF_LAST_F,
    FMRSV_SCORE_GAMMA,
    FMRSV_SCORE_PSI,
    FMRSV_SCORE_F_FOR_GAMMA,
    FMRSV_SCORE_F_FOR_PSI,
    FMRSV_SCORE_H_FOR_GAMMA,
    FMRSV_SCORE_H_FOR_PSI,
    FMRSV_SCORE_MU,
    FMRSV_SCORE_PHI,
    FMRSV_SCORES_A_FACTOR
};

static inline double fmrsv_plain_control(const double *scores) {
    return scores[FMRSV_SHARE_OF_GAMMA] + scores[FMRSV_SHARE_OF_PSI] +
           scores[FMRSV_SHARE_OF_LAST_F];
}

/* Paths go in and out as h, [days][p + q], and f, [days][q]. */
typedef struct {
    /* On failure too, `*self` is to be freed. */
    fmrsv_status (*create)(void **self, const fmrsv_engine_setup *setup, fmrsv_error *error);
    void (*free)(void *self);

    /* Chooses the first state. A chain that resumes loads its archive instead. */
    void (*start)(void *self);

    /* One update of everything. While `learning` it gathers what `adapt` needs, and may tune
     * itself; otherwise it leaves the posterior exactly invariant. False if the arithmetic broke
     * down. */
    bool (*sweep)(void *self, bool learning);

    /* Ends an epoch of the burn-in: fits the proposals to it, and forgets it. */
    void (*adapt)(void *self);

    const fmrsv_parameters *(*parameters)(const void *self);
    void (*get_paths)(const void *self, size_t first, size_t days, double *log_variances,
                      double *factors);

    /* [q][FMRSV_SCORES_A_FACTOR], after a sweep. NULL if the engine has none. */
    void (*scores)(void *self, double *scores);

    /* Saves or loads all that later sweeps depend on. */
    void (*archive)(void *self, fmrsv_archive *archive);

    /* For validation: replaces the state, and reads the window's arrays again, keeping the
     * proposals. The sizes and the gaps must be unchanged. */
    void (*reset)(void *self, const double *parameters, const double *log_variances,
                  const double *factors);

    /* For validation: each day's share of accepted moves of h since the last `adapt`,
     * [days][p + q], if the setup asked for it. NULL if the engine does not count them. */
    void (*acceptance)(const void *self, double *rates);
} fmrsv_engine;

FMRSV_DECLARE_KERNEL(fmrsv_engine, fmrsv_fast_engine);
extern const fmrsv_engine fmrsv_paper_engine;
