#include "sampler/posterior.h"

#include "base/numeric/dense.h"
#include "model/parameters.h"

fmrsv_status fmrsv_posterior_allocate(fmrsv_posterior *self, fmrsv_error *error) {
    const size_t p = self->assets, q = self->factors, packed = fmrsv_packed_size(p);
    fmrsv_pool *pool = &self->pool;
    self->parameters = FMRSV_NEW(pool, fmrsv_summary, fmrsv_parameter_count(p, q));
    self->mean = FMRSV_NEW(pool, double, p);
    self->mean_mcse = FMRSV_NEW(pool, double, p);
    self->cov = FMRSV_NEW(pool, double, packed);
    self->cov_mcse = FMRSV_NEW(pool, double, packed);
    self->batch_means = FMRSV_NEW(pool, double, p *FMRSV_BATCHES);
    self->batch_covs = FMRSV_NEW(pool, double, packed *FMRSV_BATCHES);
    self->predictive_means = FMRSV_NEW(pool, float, self->predictive_draws *p);
    self->predictive_loadings = FMRSV_NEW(pool, float, self->predictive_draws * p * q);
    self->predictive_variances = FMRSV_NEW(pool, float, self->predictive_draws *(p + q));
    self->recent_variances = FMRSV_NEW(pool, float, self->recent_days *(p + q));
    return fmrsv_pool_check(pool, error);
}

bool fmrsv_posterior_converged(const fmrsv_posterior *self) {
    return self->max_rhat <= FMRSV_LARGEST_RHAT && self->min_ess >= FMRSV_SMALLEST_ESS;
}

const char *fmrsv_posterior_slowest(const fmrsv_posterior *self, const fmrsv_window *window,
                                    fmrsv_pool *pool) {
    const size_t p = self->assets, q = self->factors;
    if (q > window->factors)
        return fmrsv_pool_printf(pool,
                                 "on %s to %s the data may have room for fewer latent factors",
                                 fmrsv_date_iso(window->dates[0]).text,
                                 fmrsv_date_iso(window->dates[window->days - 1]).text);
    size_t slowest = 0;
    for (size_t i = 1; i < fmrsv_parameter_count(p, q); i++)
        if (self->parameters[i].ess_bulk < self->parameters[slowest].ess_bulk)
            slowest = i;
    const size_t k = fmrsv_parameter_series(p, q, slowest);
    const char *owner =
        k < p ? window->asset_names[k] : (k < p + q ? window->factor_names[k - p] : "the model");
    return fmrsv_pool_printf(pool, "on %s to %s the slowest parameter is %s, of %s",
                             fmrsv_date_iso(window->dates[0]).text,
                             fmrsv_date_iso(window->dates[window->days - 1]).text,
                             fmrsv_parameter_label(p, q, slowest).text, owner);
}

static double variance_error_of(const fmrsv_posterior *self, size_t asset) {
    const size_t at = fmrsv_packed_index(self->assets, asset, asset);
    return self->cov_mcse[at] / self->cov[at];
}

static size_t least_settled_asset(const fmrsv_posterior *self) {
    size_t least = 0;
    for (size_t i = 1; i < self->assets; i++)
        if (variance_error_of(self, i) > variance_error_of(self, least))
            least = i;
    return least;
}

double fmrsv_posterior_variance_error(const fmrsv_posterior *self) {
    return variance_error_of(self, least_settled_asset(self));
}

const char *fmrsv_posterior_least_settled(const fmrsv_posterior *self, const fmrsv_window *window,
                                          fmrsv_pool *pool) {
    return fmrsv_pool_printf(
        pool,
        "on %s to %s a few draws decide the forecast variance of %s, whose Monte Carlo error is "
        "%.0f%%; try a longer window, or more mcmc.draws",
        fmrsv_date_iso(window->dates[0]).text, fmrsv_date_iso(window->dates[window->days - 1]).text,
        window->asset_names[least_settled_asset(self)], 100 * fmrsv_posterior_variance_error(self));
}

void fmrsv_posterior_free(fmrsv_posterior *self) {
    fmrsv_pool_free(&self->pool);
    *self = (fmrsv_posterior){0};
}
