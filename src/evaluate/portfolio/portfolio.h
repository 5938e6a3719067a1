/* From a forecast to the weights of a job's portfolios. */
#pragma once

#include "job/sections/portfolio.h"
#include "stats/quadratic.h"

#define FMRSV_HOLDINGS "holdings"

/* Those of the kinds that the job names, with one for each target return. What the weights leave of
 * wealth earns the risk-free rate. */
typedef struct {
    size_t assets, count;
    const char **labels;
    fmrsv_portfolio_kind *kinds; /* [count] */
    double *weights;             /* [count][assets] */
    bool *missed; /* [count]: the target is out of reach, and the weights come as near as any */

    fmrsv_portfolio_settings settings;
    double *cholesky, *excess, *direction, *gmv;
    fmrsv_quadratic problem;
    fmrsv_pool pool;
} fmrsv_portfolios;

/* Whether so many assets can be fully invested within `max_weight`. */
fmrsv_status fmrsv_portfolios_check_cap(const fmrsv_portfolio_settings *settings, size_t assets,
                                        fmrsv_error *error);

/* Borrows the settings' targets. Free the portfolios whether or not this succeeds. */
fmrsv_status fmrsv_portfolios_init(fmrsv_portfolios *self, const fmrsv_portfolio_settings *settings,
                                   size_t assets, fmrsv_error *error);

/* Adds a last portfolio, `holdings`, whose weights are the same whatever the forecast. Returns
 * them, to be filled. */
double *fmrsv_portfolios_add_holdings(fmrsv_portfolios *self);

/* Fills `weights` and `missed`. FMRSV_ERR_NUMERIC unless the packed `cov` is positive definite. */
fmrsv_status fmrsv_portfolios_choose(fmrsv_portfolios *self, const double *mean, const double *cov,
                                     double riskfree, fmrsv_error *error);

/* turnover.c: the weights to trade to from those `held`, where the turnover to those `wanted` is
 * over the cap; else false. For gmv and long-only they have the least variance within it, and the
 * others go part of the way. */
bool fmrsv_portfolios_limit_turnover(fmrsv_portfolios *self, size_t portfolio, const double *cov,
                                     const double *held, const double *wanted, double *weights);

/* For that. The second begins a problem with two equalities in u and v, for weights u - v. */
bool fmrsv_portfolios_factorise(const fmrsv_portfolios *self, const double *cov);
void fmrsv_portfolios_pose_two_sides(fmrsv_portfolios *self, const double *cov);

void fmrsv_portfolios_free(fmrsv_portfolios *self);
