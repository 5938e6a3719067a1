/* One Markov chain. It can stop after any sweep, be saved, and go on elsewhere to the same bits. */
#pragma once

#include "base/interrupt.h"
#include "base/pool.h"
#include "sampler/engine.h"
#include "sampler/paths.h"

/* Part of every chain's key. */
extern const size_t fmrsv_sampler_version;

/* The days at the window's end over which the mean variances are kept. */
enum { FMRSV_RECENT_DAYS = 500 };

/* It decides the default number of chains, the burn-in and the stopping rule. */
typedef enum { FMRSV_FOR_BACKTEST, FMRSV_FOR_FIT } fmrsv_purpose;

/* With the window, all that decides an estimate. */
typedef struct {
    const fmrsv_model *model;
    fmrsv_priors priors;
    fmrsv_mcmc_settings mcmc;
    fmrsv_purpose purpose;
    const fmrsv_path_settings *paths; /* borrowed; NULL for no summaries of the paths */
    size_t later_days;                /* that the forecast covers after the first */
    size_t latent;                    /* factors without an index */
    size_t pointwise_draws;           /* of each chain, that keep every day's fit */
} fmrsv_recipe;

typedef struct {
    fmrsv_recipe recipe;
    size_t assets, factors, recent_days; /* the factors include the latent ones */
    size_t number;                       /* among the chains of its estimate, from 0 */
    size_t attempt;                      /* 1 after a numerical failure */
    fmrsv_isa isa;   /* that it runs on; AUTO until it starts, and once it has run on several */
    size_t burnin;   /* sweeps discarded so far */
    size_t draws;    /* sweeps kept so far */
    size_t *periods; /* [assets], for the sweeps to come: see fmrsv_engine_setup */
    fmrsv_paths *paths;
    struct fmrsv_chain_state *state;
} fmrsv_chain;

/* Needs no matrices in the window. Free the chain whether or not this succeeds. */
fmrsv_status fmrsv_chain_init(fmrsv_chain *self, const fmrsv_recipe *recipe,
                              const fmrsv_window *window, size_t number, fmrsv_error *error);

/* Runs until the chain has `draws` draws. After FMRSV_STOPPED it can be advanced again or saved. A
 * chain that breaks down begins again from another start; FMRSV_ERR_NUMERIC means that it broke
 * down twice. The window's arrays must last until the chain is parked or freed. */
fmrsv_status fmrsv_chain_advance(fmrsv_chain *self, const fmrsv_window *window, size_t draws,
                                 const fmrsv_interrupt *interrupt, fmrsv_error *error);

/* Lets go of the window and of the sampler's working memory until the next advance. */
fmrsv_status fmrsv_chain_park(fmrsv_chain *self, fmrsv_error *error);

/* Loads into a chain that was initialised alike. Only the same sampler version reads the bytes. */
fmrsv_status fmrsv_chain_archive(fmrsv_chain *self, fmrsv_archive *archive, fmrsv_error *error);

void fmrsv_chain_free(fmrsv_chain *self);
