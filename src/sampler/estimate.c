#include "sampler/estimate.h"

#include "base/numeric/dense.h"
#include "panel/panel.h"
#include "sampler/draws.h"
#include "sampler/review/controls.h"
#include "sampler/review/stopping.h"

size_t fmrsv_recipe_chains(const fmrsv_recipe *recipe) {
    if (recipe->mcmc.chains != FMRSV_AUTO)
        return recipe->mcmc.chains;
    return recipe->purpose == FMRSV_FOR_FIT ? 4 : 1;
}

double fmrsv_recipe_bytes(const fmrsv_recipe *recipe, const fmrsv_window *window, size_t draws) {
    enum { PATHS_OF_A_SERIES = 9, FOR_DIAGNOSTICS = 16 };
    const size_t p = window->assets, q = window->factors + recipe->latent;
    const size_t chains = fmrsv_recipe_chains(recipe);
    const size_t draw = fmrsv_parameter_count(p, q) + (2 + FMRSV_SCORES_A_FACTOR) * q +
                        (recipe->later_days ? 2 : 1) * (p + q) + FOR_DIAGNOSTICS;
    const size_t parked = chains > 1 ? PATHS_OF_A_SERIES * (p + q) * window->days : 0;
    return (double)chains * ((double)draws * (double)draw + (double)parked) * sizeof(double);
}

bool fmrsv_flat_delta_is_improper(size_t assets, size_t factors) {
    return fmrsv_packed_size(assets) <= assets + factors;
}

fmrsv_status fmrsv_recipe_check(const fmrsv_recipe *recipe, size_t assets, size_t indices,
                                fmrsv_error *error) {
    const size_t factors = indices + recipe->latent;
    if (factors == 0)
        return fmrsv_fail(
            error, FMRSV_ERR_USAGE,
            "the model %s needs a market index or latent factors: set factors in [data], or "
            "latent_factors in [model], or choose forecasters that need neither, such as models = "
            "dynamic",
            recipe->model->name);
    if (recipe->latent && recipe->mcmc.sampler == FMRSV_SAMPLER_PAPER)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "the paper's sampler needs an index for every factor: set mcmc.sampler = "
                          "fast, or model.latent_factors = 0");
    if (recipe->latent && factors >= assets)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "with latent factors there must be more assets (%zu) than factors (%zu): "
                          "lower model.latent_factors",
                          assets, factors);
    if (factors > FMRSV_MAX_FACTORS)
        return fmrsv_fail(error, FMRSV_ERR_DATA, "there are %zu factors; choose at most %d",
                          factors, FMRSV_MAX_FACTORS);
    if (recipe->model->realized && recipe->priors.delta.rate == 0 &&
        fmrsv_flat_delta_is_improper(assets, factors))
        return fmrsv_fail(
            error, FMRSV_ERR_USAGE,
            "with p = %zu and q = %zu, %s can match every realized covariance exactly, "
            "so a flat prior on delta gives an improper posterior; set a Gamma prior, "
            "such as prior.delta = 2, 0.1",
            assets, factors, recipe->model->name);
    return FMRSV_OK;
}

fmrsv_status fmrsv_estimate_init(fmrsv_estimate *self, const fmrsv_recipe *recipe,
                                 const fmrsv_window *window, fmrsv_error *error) {
    *self = (fmrsv_estimate){.recipe = *recipe,
                             .assets = window->assets,
                             .factors = window->factors + recipe->latent,
                             .riskfree = window->riskfree * (double)(recipe->later_days + 1),
                             .last_date = window->dates[window->days - 1]};
    FMRSV_TRY(fmrsv_recipe_check(recipe, window->assets, window->factors, error));
    self->chains = FMRSV_NEW(&self->pool, fmrsv_chain, fmrsv_recipe_chains(recipe));
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    self->chain_count = fmrsv_recipe_chains(recipe);
    self->wanted = fmrsv_first_draws(self);
    for (size_t c = 0; c < self->chain_count; c++)
        FMRSV_TRY(fmrsv_chain_init(&self->chains[c], recipe, window, c, error));
    return FMRSV_OK;
}

fmrsv_status fmrsv_estimate_review(fmrsv_estimate *self, fmrsv_error *error) {
    size_t next = 0;
    for (size_t c = 0; self->recipe.latent && c < self->chain_count; c++) {
        const fmrsv_labels labels = fmrsv_chain_labels(&self->chains[c], c ? self->chains : NULL);
        fmrsv_chain_relabel(&self->chains[c], &labels);
    }
    fmrsv_fit_controls(self);
    FMRSV_TRY(fmrsv_next_draws(self, &next, error));
    self->finished = next == self->wanted;
    self->wanted = next;
    return FMRSV_OK;
}

fmrsv_status fmrsv_estimate_run(fmrsv_estimate *self, const fmrsv_window *window,
                                const fmrsv_interrupt *interrupt, fmrsv_error *error) {
    while (!self->finished) {
        for (size_t c = 0; c < self->chain_count; c++) {
            FMRSV_TRY(
                fmrsv_chain_advance(&self->chains[c], window, self->wanted, interrupt, error));
            if (self->chain_count > 1) /* one copy of W^-1 at a time */
                FMRSV_TRY(fmrsv_chain_park(&self->chains[c], error));
        }
        FMRSV_TRY(fmrsv_estimate_review(self, error));
    }
    return FMRSV_OK;
}

fmrsv_status fmrsv_estimate_archive(fmrsv_estimate *self, fmrsv_archive *archive,
                                    fmrsv_error *error) {
    FMRSV_ARCHIVE(archive, self->wanted);
    FMRSV_ARCHIVE(archive, self->finished);
    for (size_t c = 0; c < self->chain_count; c++)
        FMRSV_TRY(fmrsv_chain_archive(&self->chains[c], archive, error));
    return FMRSV_OK;
}

fmrsv_isa fmrsv_estimate_isa(const fmrsv_estimate *self) {
    for (const fmrsv_chain *chain = self->chains; chain < self->chains + self->chain_count; chain++)
        if (chain->burnin + chain->draws > 0 && chain->isa != self->chains[0].isa)
            return FMRSV_ISA_AUTO;
    return self->chains[0].isa;
}

void fmrsv_estimate_parameter(const fmrsv_estimate *self, size_t index, double *values) {
    for (size_t c = 0; c < self->chain_count; c++)
        fmrsv_chain_parameter(&self->chains[c], index, self->wanted, values + c * self->wanted);
}

void fmrsv_estimate_forecast_mean(const fmrsv_estimate *self, size_t asset, bool controlled,
                                  double *values) {
    for (size_t d = 0; d < fmrsv_pooled_draws(self); d++) {
        const fmrsv_draw draw = fmrsv_pooled_draw(self, d);
        values[d] = fmrsv_draw_mean(&draw, asset, controlled);
    }
}

void fmrsv_estimate_forecast_cov(const fmrsv_estimate *self, size_t asset, size_t other,
                                 double *values) {
    const size_t count = fmrsv_pooled_draws(self);
    double centre = 0, other_centre = 0;
    for (size_t d = 0; d < count; d++) {
        const fmrsv_draw draw = fmrsv_pooled_draw(self, d);
        centre += fmrsv_draw_mean(&draw, asset, false) / (double)count;
        other_centre += fmrsv_draw_mean(&draw, other, false) / (double)count;
    }
    for (size_t d = 0; d < count; d++) {
        const fmrsv_draw draw = fmrsv_pooled_draw(self, d);
        values[d] = fmrsv_draw_covariance(&draw, asset, other) +
                    (fmrsv_draw_mean(&draw, asset, false) - centre) *
                        (fmrsv_draw_mean(&draw, other, false) - other_centre);
    }
}

void fmrsv_estimate_free(fmrsv_estimate *self) {
    for (size_t c = 0; c < self->chain_count; c++)
        fmrsv_chain_free(&self->chains[c]);
    fmrsv_pool_free(&self->pool);
    *self = (fmrsv_estimate){0};
}
