/* Summaries and convergence diagnostics of MCMC draws.
 *
 * Vehtari, Gelman, Simpson, Carpenter and Buerkner (2021), "Rank-normalization, folding, and
 * localization: an improved R-hat for assessing convergence of MCMC", Bayesian Analysis 16. */
#pragma once

#include <stddef.h>

#include "base/error.h"

typedef struct {
    double mean, sd;
    double mcse;         /* of the mean */
    double lower, upper; /* the 2.5% and 97.5% quantiles */
    double ess_bulk, ess_tail;
    double rhat;         /* rank-normalised and split: the larger of the bulk's and the folded */
    double inefficiency; /* the paper's: draws for each effective draw of the mean */
} fmrsv_summary;

/* Room for the diagnostics of any number of quantities that have the same chains and draws. */
typedef struct fmrsv_diagnoser fmrsv_diagnoser;

fmrsv_status fmrsv_diagnoser_create(fmrsv_diagnoser **self, size_t chains, size_t draws,
                                    fmrsv_error *error);

/* `values` is [chains][draws]. With too few draws, or constant ones, the diagnostics are NaN. */
fmrsv_summary fmrsv_diagnose(fmrsv_diagnoser *self, const double *values);

/* Only one of them, for less work. */
double fmrsv_ess_bulk(fmrsv_diagnoser *self, const double *values);
double fmrsv_rhat(fmrsv_diagnoser *self, const double *values);

/* Ranks hide a few draws that the burn-in left far out. If a chain's first draw is well beyond all
 * that follow the first tenth, this is the factor by which that tenth inflates the standard
 * deviation, and so an R-hat. Otherwise, and with under 100 draws, it is 0. */
double fmrsv_burnin_inflation(size_t chains, size_t draws, const double *values);

void fmrsv_diagnoser_free(fmrsv_diagnoser *self);
