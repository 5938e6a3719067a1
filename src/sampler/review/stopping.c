#include "sampler/review/stopping.h"

#include <math.h>

#include "base/numeric/dense.h"
#include "sampler/draws.h"
#include "sampler/review/moments.h"
#include "sampler/review/pacing.h"
#include "sampler/review/quantities.h"

typedef struct {
    double parameter_ess, forecast_ess;
    double rhat;
    double portfolio_error; /* relative, of the target-return portfolio's forecast variance */
} rule;

static const rule BACKTEST = {100, 400, FMRSV_LARGEST_RHAT, 0.1}, FIT = {400, 400, 1.01, INFINITY};

size_t fmrsv_most_draws(const fmrsv_recipe *recipe) {
    return recipe->purpose == FMRSV_FOR_BACKTEST && recipe->model->realized ? 10000 : 20000;
}

static size_t in_whole_batches(double draws) {
    return FMRSV_BATCHES * (size_t)ceil(draws / FMRSV_BATCHES);
}

size_t fmrsv_first_draws(const fmrsv_estimate *estimate) {
    const fmrsv_recipe *recipe = &estimate->recipe;
    if (recipe->mcmc.draws != FMRSV_AUTO)
        return recipe->mcmc.draws;
    const double pooled =
        recipe->purpose == FMRSV_FOR_FIT ? 4000 : (recipe->model->realized ? 500 : 700);
    return in_whole_batches(fmax(pooled / (double)estimate->chain_count, 200));
}

/* Of two shortfalls (see pacing.h). One that cannot be measured, as when a chain has not moved,
 * counts as large. */
static double worse(double shortfall, double other) {
    return isnan(other) ? INFINITY : fmax(shortfall, other);
}

/* Also fills `of_series`, by fmrsv_quantity_series. */
static double ess_shortfall(fmrsv_quantities *all, const rule *wanted, double *of_series) {
    double shortfall = 0;
    for (size_t i = 0; i < all->count; i++)
        if (fmrsv_quantity_is_judged(all, i) && fmrsv_quantities_read(all, i)) {
            const double ess =
                i < all->parameter_count ? wanted->parameter_ess : wanted->forecast_ess;
            double *own = &of_series[fmrsv_quantity_series(all, i)];
            *own = worse(*own, ess / fmrsv_ess_bulk(all->diagnoser, all->values));
            shortfall = fmax(shortfall, *own);
        }
    return shortfall;
}

static double rhat_shortfall(fmrsv_quantities *all, const rule *wanted) {
    double shortfall = 0;
    for (size_t i = 0; i < all->count; i++)
        if (fmrsv_quantity_is_judged(all, i) && fmrsv_quantities_read(all, i))
            shortfall = worse(shortfall, (fmrsv_quantities_rhat(all) - 1) / (wanted->rhat - 1));
    return shortfall;
}

/* The portfolio's variance is proportional to 1 / k, with k = e'S^-1 e for the excess return e. To
 * first order, a batch's k is 2 w'e - w'S w at the pooled w = S^-1 e. */
static double portfolio_error(const fmrsv_posterior *moments, double riskfree, double *cov,
                              double *w) {
    const size_t p = moments->assets;
    fmrsv_unpack(p, moments->cov, cov);
    for (size_t i = 0; i < p; i++)
        w[i] = moments->mean[i] - riskfree;
    if (!fmrsv_cholesky(p, cov))
        return NAN;
    fmrsv_solve_lower(p, cov, w);
    const double k = fmrsv_dot(p, w, w);
    fmrsv_solve_upper(p, cov, w);
    double squares = 0;
    for (size_t b = 0; b < FMRSV_BATCHES; b++) {
        fmrsv_unpack(p, moments->batch_covs + b * fmrsv_packed_size(p), cov);
        double error = -k;
        for (size_t i = 0; i < p; i++)
            error += w[i] * (2 * (moments->batch_means[b * p + i] - riskfree) -
                             fmrsv_dot(p, cov + i * p, w));
        squares += error * error;
    }
    return sqrt(squares / (FMRSV_BATCHES * (FMRSV_BATCHES - 1))) / k;
}

static fmrsv_status measure_shortfall(fmrsv_estimate *estimate, fmrsv_quantities *all,
                                      fmrsv_posterior *moments, double *shortfall,
                                      fmrsv_error *error) {
    const rule *wanted = estimate->recipe.purpose == FMRSV_FOR_FIT ? &FIT : &BACKTEST;
    const size_t p = estimate->assets;
    double *cov = FMRSV_NEW(&moments->pool, double, p *p),
           *weights = FMRSV_NEW(&moments->pool, double, p);
    double *of_series = FMRSV_NEW(&moments->pool, double, p + estimate->factors + 1);
    FMRSV_TRY(fmrsv_quantities_init(all, estimate, error));
    FMRSV_TRY(fmrsv_posterior_allocate(moments, error));
    FMRSV_TRY(fmrsv_predictive_moments(estimate, moments, error));
    const double relative =
        portfolio_error(moments, estimate->riskfree, cov, weights) / wanted->portfolio_error;
    *shortfall = worse(ess_shortfall(all, wanted, of_series), relative * relative);
    const double without_rhat = *shortfall;
    if (*shortfall <= 1) /* the dearest test, and the last to fail */
        *shortfall = rhat_shortfall(all, wanted);
    FMRSV_TRY(fmrsv_quantities_check(all, error));
    if (wanted == &BACKTEST && !estimate->recipe.latent)
        fmrsv_pace_assets(estimate, without_rhat, of_series);
    return FMRSV_OK;
}

fmrsv_status fmrsv_next_draws(fmrsv_estimate *estimate, size_t *draws, fmrsv_error *error) {
    const size_t most = fmrsv_most_draws(&estimate->recipe);
    *draws = estimate->wanted;
    if (estimate->recipe.mcmc.draws != FMRSV_AUTO || *draws >= most)
        return FMRSV_OK;
    fmrsv_quantities all = {0};
    fmrsv_posterior moments = {.assets = estimate->assets, .factors = estimate->factors};
    double shortfall = 0;
    const fmrsv_status status = measure_shortfall(estimate, &all, &moments, &shortfall, error);
    fmrsv_quantities_free(&all);
    fmrsv_posterior_free(&moments);
    if (shortfall > 1)
        *draws =
            fmrsv_min_size(most, in_whole_batches((double)*draws * fmrsv_growth_for(shortfall)));
    return status;
}
