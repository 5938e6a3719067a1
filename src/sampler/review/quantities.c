#include "sampler/review/quantities.h"

#include "sampler/draws.h"

static void sum_loadings(const fmrsv_quantities *self) {
    const size_t p = self->estimate->assets, q = self->estimate->factors;
    for (size_t d = 0; d < fmrsv_pooled_draws(self->estimate); d++) {
        const fmrsv_draw draw = fmrsv_pooled_draw(self->estimate, d);
        for (size_t k = 0; k < p * q; k++)
            self->total_loadings[d * q + k % q] += draw.moving[k / q] * draw.parameters.loadings[k];
    }
}

fmrsv_status fmrsv_quantities_init(fmrsv_quantities *self, const fmrsv_estimate *estimate,
                                   fmrsv_error *error) {
    const size_t parameters = fmrsv_parameter_count(estimate->assets, estimate->factors);
    *self = (fmrsv_quantities){.estimate = estimate,
                               .parameter_count = parameters,
                               .count = parameters +
                                        (estimate->recipe.latent ? 3 : 2) * estimate->assets};
    self->values = FMRSV_NEW(&self->pool, double, fmrsv_pooled_draws(estimate));
    if (estimate->recipe.latent)
        self->total_loadings =
            FMRSV_NEW(&self->pool, double, fmrsv_pooled_draws(estimate) * estimate->factors);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    if (self->total_loadings)
        sum_loadings(self);
    return fmrsv_diagnoser_create(&self->diagnoser, estimate->chain_count, estimate->wanted, error);
}

static void read_common_covariance(const fmrsv_quantities *self, size_t asset) {
    const size_t p = self->estimate->assets, q = self->estimate->factors;
    for (size_t d = 0; d < fmrsv_pooled_draws(self->estimate); d++) {
        const fmrsv_draw draw = fmrsv_pooled_draw(self->estimate, d);
        self->values[d] = 0;
        for (size_t j = 0; j < q; j++) {
            const double own = draw.moving[asset] * draw.parameters.loadings[asset * q + j];
            self->values[d] +=
                own * (self->total_loadings[d * q + j] - own) * draw.variances[p + j];
        }
    }
}

bool fmrsv_quantities_read(fmrsv_quantities *self, size_t index) {
    const fmrsv_estimate *estimate = self->estimate;
    self->stopped = self->stopped || fmrsv_interrupted(estimate->stop);
    if (self->stopped)
        return false;
    if (index < self->parameter_count) {
        fmrsv_estimate_parameter(estimate, index, self->values);
        return fmrsv_model_has_parameter(estimate->recipe.model, estimate->assets,
                                         estimate->factors, estimate->recipe.latent, index);
    }
    const size_t forecast = index - self->parameter_count, asset = forecast % estimate->assets;
    if (forecast < estimate->assets)
        fmrsv_estimate_forecast_mean(estimate, asset, false, self->values);
    else if (forecast < 2 * estimate->assets)
        fmrsv_estimate_forecast_cov(estimate, asset, asset, self->values);
    else
        read_common_covariance(self, asset);
    return true;
}

size_t fmrsv_quantity_series(const fmrsv_quantities *self, size_t index) {
    const size_t p = self->estimate->assets;
    if (index < self->parameter_count)
        return fmrsv_parameter_series(p, self->estimate->factors, index);
    return index < self->parameter_count + p ? p : (index - self->parameter_count) % p;
}

/* An R-hat that is unknown stays so. */
static double with_inflation(const fmrsv_quantities *self, double rhat) {
    const double inflation =
        fmrsv_burnin_inflation(self->estimate->chain_count, self->estimate->wanted, self->values);
    return inflation > rhat ? inflation : rhat;
}

fmrsv_summary fmrsv_quantities_diagnose(const fmrsv_quantities *self) {
    fmrsv_summary summary = fmrsv_diagnose(self->diagnoser, self->values);
    summary.rhat = with_inflation(self, summary.rhat);
    return summary;
}

double fmrsv_quantities_rhat(const fmrsv_quantities *self) {
    return with_inflation(self, fmrsv_rhat(self->diagnoser, self->values));
}

void fmrsv_quantities_free(fmrsv_quantities *self) {
    if (self->diagnoser)
        fmrsv_diagnoser_free(self->diagnoser);
    fmrsv_pool_free(&self->pool);
}
