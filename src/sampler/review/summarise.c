/* From the draws of a finished estimate to the posterior that is kept. */
#include <math.h>

#include "base/numeric/dense.h"
#include "model/forecast.h"
#include "panel/panel.h"
#include "sampler/draws.h"
#include "sampler/review/moments.h"
#include "sampler/review/quantities.h"

static void diagnose_all(fmrsv_quantities *all, fmrsv_posterior *posterior) {
    static const fmrsv_summary absent = {NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN};
    posterior->min_ess = INFINITY;
    for (size_t i = 0; i < all->count; i++) {
        const bool present = fmrsv_quantities_read(all, i);
        const fmrsv_summary summary = present ? fmrsv_quantities_diagnose(all) : absent;
        if (i < all->parameter_count)
            posterior->parameters[i] = summary;
        if (!present || !fmrsv_quantity_is_judged(all, i))
            continue;
        /* Once either is unknown it stays so. */
        if (isnan(summary.ess_bulk) || summary.ess_bulk < posterior->min_ess)
            posterior->min_ess = summary.ess_bulk;
        if (isnan(summary.rhat) || summary.rhat > posterior->max_rhat)
            posterior->max_rhat = summary.rhat;
    }
}

/* All that were asked for, as far as 8 MB go. `draws = auto` takes more than these only for the
 * sake of the forecast mean. */
static size_t predictive_draws(const fmrsv_estimate *self) {
    enum { FEWEST = 256, MOST_AUTOMATIC = 1024, MOST_NUMBERS = 1 << 21 };
    const size_t numbers = self->assets * (self->factors + 2) + self->factors;
    const size_t draws =
        fmrsv_min_size(fmrsv_pooled_draws(self), fmrsv_max_size(MOST_NUMBERS / numbers, FEWEST));
    return self->recipe.mcmc.draws == FMRSV_AUTO ? fmrsv_min_size(draws, MOST_AUTOMATIC) : draws;
}

/* Draws one path of the variances over the horizon. An asset that moves only with some chance gets
 * the loadings and the variance that match its moments. */
static void keep_predictive_draw(const fmrsv_draw *draw, size_t horizon, size_t d,
                                 fmrsv_random *random, fmrsv_posterior *posterior) {
    const size_t p = posterior->assets, q = posterior->factors;
    float *variances = posterior->predictive_variances + d * (p + q);
    double shifts[FMRSV_MAX_FACTORS];
    for (size_t k = 0; k < p + q; k++) {
        const fmrsv_path_sum sum =
            fmrsv_forecast_path(&draw->parameters, k, horizon, draw->next_variances[k], random);
        variances[k] = (float)sum.variance;
        if (k >= p)
            shifts[k - p] = sum.shift;
    }
    for (size_t i = 0; i < p; i++) {
        const double *loadings = draw->parameters.loadings + i * q, moving = draw->moving[i];
        double common = 0;
        for (size_t j = 0; j < q; j++) {
            posterior->predictive_loadings[(d * p + i) * q + j] = (float)(moving * loadings[j]);
            common += loadings[j] * loadings[j] * variances[p + j];
        }
        variances[i] = (float)(moving * (variances[i] + (1 - moving) * common));
        posterior->predictive_means[d * p + i] =
            (float)(fmrsv_draw_mean(draw, i, false) + moving * fmrsv_dot(q, loadings, shifts));
    }
}

static void thin_draws(const fmrsv_estimate *self, fmrsv_posterior *posterior) {
    fmrsv_random random = fmrsv_random_stream(self->recipe.mcmc.seed, FMRSV_STREAM_PREDICTION,
                                              self->recipe.model->id, (uint64_t)self->last_date, 0);
    for (size_t d = 0; d < posterior->predictive_draws; d++) {
        const fmrsv_draw draw =
            fmrsv_pooled_draw(self, d * fmrsv_pooled_draws(self) / posterior->predictive_draws);
        keep_predictive_draw(&draw, self->recipe.later_days + 1, d, &random, posterior);
    }
}

static void pool_chains(const fmrsv_estimate *self, fmrsv_posterior *posterior) {
    for (size_t c = 0; c < self->chain_count; c++) {
        posterior->burnin = fmrsv_max_size(posterior->burnin, self->chains[c].burnin);
        posterior->retries += self->chains[c].attempt;
    }
    for (size_t cell = 0; cell < posterior->recent_days * (self->assets + self->factors); cell++) {
        double sum = 0;
        for (size_t c = 0; c < self->chain_count; c++)
            sum += fmrsv_chain_recent_variance(&self->chains[c], cell);
        posterior->recent_variances[cell] = (float)(sum / (double)self->chain_count);
    }
}

fmrsv_status fmrsv_estimate_summarise(const fmrsv_estimate *self, fmrsv_posterior *posterior,
                                      fmrsv_error *error) {
    *posterior = (fmrsv_posterior){.model = self->recipe.model->id,
                                   .assets = self->assets,
                                   .factors = self->factors,
                                   .chains = self->chain_count,
                                   .draws = self->wanted,
                                   .isa = fmrsv_estimate_isa(self),
                                   .predictive_draws = predictive_draws(self),
                                   .recent_days = self->chains[0].recent_days};
    FMRSV_TRY(fmrsv_posterior_allocate(posterior, error));
    FMRSV_TRY(fmrsv_predictive_moments(self, posterior, error));
    thin_draws(self, posterior);
    pool_chains(self, posterior);

    fmrsv_quantities all = {0};
    fmrsv_status status = fmrsv_quantities_init(&all, self, error);
    if (status == FMRSV_OK) {
        diagnose_all(&all, posterior);
        status = fmrsv_quantities_check(&all, error);
    }
    fmrsv_quantities_free(&all);
    return status;
}
