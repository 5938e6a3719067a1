/* One model on one window: its chains, when they stop, and what they say together. */
#pragma once

#include "base/notes.h"
#include "sampler/chain.h"
#include "sampler/posterior.h"

typedef struct {
    fmrsv_recipe recipe;
    size_t assets, factors;
    double riskfree;
    fmrsv_date last_date;
    size_t chain_count;
    fmrsv_chain *chains;
    size_t wanted; /* the draws that each chain must reach before the next review */
    bool finished;
    /* Borrowed, and NULL unless the caller sets it. It stops a review or a summary, which then
     * begins again; so it is apart from the interrupt that pauses a chain for a checkpoint. */
    const fmrsv_interrupt *stop;
    fmrsv_pool pool;
} fmrsv_estimate;

size_t fmrsv_recipe_chains(const fmrsv_recipe *recipe);

/* About what its chains keep with so many draws each, beside the sampler that is at work. Only the
 * window's sizes count. */
double fmrsv_recipe_bytes(const fmrsv_recipe *recipe, const fmrsv_window *window, size_t draws);

/* Refuses a recipe whose posterior is improper at these sizes, and says what to set. */
fmrsv_status fmrsv_recipe_check(const fmrsv_recipe *recipe, size_t assets, size_t indices,
                                fmrsv_error *error);

/* Needs no matrices in the window. Free the estimate whether or not this succeeds. */
fmrsv_status fmrsv_estimate_init(fmrsv_estimate *self, const fmrsv_recipe *recipe,
                                 const fmrsv_window *window, fmrsv_error *error);

/* Once every chain has the wanted draws: sets `finished`, or raises `wanted`. */
fmrsv_status fmrsv_estimate_review(fmrsv_estimate *self, fmrsv_error *error);

/* Advances and reviews in this process until finished. It stops and fails as a chain does. */
fmrsv_status fmrsv_estimate_run(fmrsv_estimate *self, const fmrsv_window *window,
                                const fmrsv_interrupt *interrupt, fmrsv_error *error);

/* Loads into an estimate that was initialised alike. */
fmrsv_status fmrsv_estimate_archive(fmrsv_estimate *self, fmrsv_archive *archive,
                                    fmrsv_error *error);

/* The instruction set on which all its chains so far have run, or else FMRSV_ISA_AUTO. */
fmrsv_isa fmrsv_estimate_isa(const fmrsv_estimate *self);

/* Of a finished estimate, into a zeroed posterior. */
fmrsv_status fmrsv_estimate_summarise(const fmrsv_estimate *self, fmrsv_posterior *posterior,
                                      fmrsv_error *error);

/* Every draw of one quantity, into [chains][wanted]. The forecast covariance's draws average to
 * the predictive covariance. `controlled` takes the control variates off the forecast mean: the
 * average is then more exact, but the spread is no longer the posterior's. */
void fmrsv_estimate_parameter(const fmrsv_estimate *self, size_t index, double *values);
void fmrsv_estimate_forecast_mean(const fmrsv_estimate *self, size_t asset, bool controlled,
                                  double *values);
void fmrsv_estimate_forecast_cov(const fmrsv_estimate *self, size_t asset, size_t other,
                                 double *values);

void fmrsv_estimate_free(fmrsv_estimate *self);

/* True with so few assets that a model can match every realized covariance exactly. */
bool fmrsv_flat_delta_is_improper(size_t assets, size_t factors);
