#include "run/preflight.h"

#include <math.h>

#include "base/numeric/dense.h"
#include "base/text/phrase.h"
#include "panel/bias/corrector.h"
#include "panel/matrices.h"
#include "panel/trading_days.h"
#include "run/host/machine.h"
#include "sampler/review/stopping.h"

fmrsv_status fmrsv_preflight_model(const fmrsv_job *job, const fmrsv_panel *panel,
                                   const fmrsv_model *model, fmrsv_error *error) {
    const fmrsv_recipe recipe = fmrsv_job_recipe(job, model, FMRSV_FOR_BACKTEST);
    if (model->realized && !panel->rcov && fmrsv_job_factors(job, panel) > 0)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "the model %s needs realized covariances: set rcov in [data], or "
                          "models = fmsv in [model]",
                          model->name);
    if (model->realized && panel->singular)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "most matrices are singular, and %s inverts them: use dynamic in "
                          "model.models, or mend them: " FMRSV_SINGULAR_ADVICE,
                          model->name);
    return fmrsv_recipe_check(&recipe, panel->assets, panel->factors, error);
}

static fmrsv_status check_forecaster(const fmrsv_forecaster *forecaster, const fmrsv_panel *panel,
                                     size_t days, size_t horizon, fmrsv_error *error) {
    const size_t needed = forecaster->min_days + (forecaster->fits_horizon ? horizon - 1 : 0);
    if (forecaster->rcov == FMRSV_RCOV_NEEDED && !panel->rcov)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "%s needs realized covariances: set data.rcov, or take it out of "
                          "model.models",
                          forecaster->name);
    if (days < needed)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "%s needs windows of at least %zu days: raise backtest.window, or take "
                          "it out of model.models",
                          forecaster->name, needed);
    return FMRSV_OK;
}

fmrsv_status fmrsv_preflight_forecasters(const fmrsv_job *job, const fmrsv_panel *panel,
                                         size_t days, fmrsv_error *error) {
    for (size_t m = 0; m < fmrsv_models_count(&job->model); m++) {
        const fmrsv_forecaster *forecaster = fmrsv_models_at(&job->model, m);
        FMRSV_TRY(check_forecaster(forecaster, panel, days, job->backtest.horizon, error));
        if (forecaster->model)
            FMRSV_TRY(fmrsv_preflight_model(job, panel, forecaster->model, error));
    }
    return FMRSV_OK;
}

fmrsv_status fmrsv_preflight_window(const fmrsv_job *job, const fmrsv_panel *panel,
                                    fmrsv_span window, fmrsv_error *error) {
    const bool corrected = panel->rcov && job->data.bias_correction == FMRSV_BIAS_ON;
    return corrected ? fmrsv_bias_check(panel, window, error) : FMRSV_OK;
}

fmrsv_status fmrsv_preflight_universe(const fmrsv_job *job, fmrsv_universes *universes,
                                      fmrsv_span window, fmrsv_date date, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_universes_open(universes, window, date, error));
    if (fmrsv_portfolios_check_cap(&job->portfolio, universes->universe.count, error) == FMRSV_OK)
        return FMRSV_OK;
    (void)fmrsv_error_prefix(error, "in the universe of %s, ", fmrsv_date_iso(date).text);
    return error->status = FMRSV_ERR_DATA;
}

static fmrsv_status survey_windows(const fmrsv_job *job, fmrsv_universes *universes,
                                   const fmrsv_plan *plan, bool all, fmrsv_window_survey *found,
                                   fmrsv_error *error) {
    for (size_t w = 0; w < plan->window_count && (all || found->most_assets == 0); w++) {
        fmrsv_error cause = {0};
        fmrsv_status status =
            fmrsv_preflight_universe(job, universes, plan->windows[w], plan->dates[w], &cause);
        if (status == FMRSV_OK)
            status = fmrsv_preflight_window(job, universes->panel, universes->window, &cause);
        if (status != FMRSV_OK && status != FMRSV_ERR_DATA)
            return fmrsv_fail(error, status, "%s", cause.message);
        if (status != FMRSV_OK && found->gaps++ == 0)
            found->first_gap = cause;
        const size_t assets = status == FMRSV_OK ? universes->universe.count : 0;
        found->widest = assets >= found->most_assets ? w : found->widest;
        found->most_assets = fmrsv_max_size(found->most_assets, assets);
        found->fewest_assets = fmrsv_min_size(found->fewest_assets, assets ? assets : SIZE_MAX);
    }
    return found->most_assets ? FMRSV_OK
                              : fmrsv_fail(error, FMRSV_ERR_DATA, "%s", found->first_gap.message);
}

fmrsv_status fmrsv_preflight_windows(const fmrsv_setup *setup, const fmrsv_plan *plan, bool all,
                                     fmrsv_window_survey *found, fmrsv_error *error) {
    fmrsv_universes universes = fmrsv_setup_universes(setup, NULL);
    /* The bias is not corrected here, and this processor may lack the job's instruction set. */
    universes.rules.correction = FMRSV_BIAS_OFF;
    universes.rules.isa = FMRSV_ISA_AUTO;
    *found = (fmrsv_window_survey){.fewest_assets = SIZE_MAX};
    const fmrsv_status status = survey_windows(setup->job, &universes, plan, all, found, error);
    fmrsv_universes_free(&universes);
    return status;
}

static void warn_of_low_targets(const fmrsv_job *job, const fmrsv_panel *panel,
                                const fmrsv_plan *plan, fmrsv_notes *warnings) {
    double lowest = HUGE_VAL, highest_rate = -HUGE_VAL;
    for (size_t k = 0; k < fmrsv_portfolios_of_kind(&job->portfolio, FMRSV_TARGET); k++)
        lowest = fmin(lowest, job->portfolio.targets.items[k]);
    size_t count = 0;
    for (const fmrsv_span *window = plan->windows; window < plan->windows + plan->window_count;
         window++) {
        const double rate = panel->riskfree[window->first + window->days - 1];
        highest_rate = fmax(highest_rate, rate);
        count += lowest <= rate;
    }
    if (count)
        fmrsv_notes_add(
            warnings,
            "the target return of %g%% a day is at or below the risk-free rate in %zu of %zu "
            "forecast%s, where its portfolio holds only cash, or takes risk to earn less; "
            "set portfolio.targets above %.3g",
            lowest, count, plan->window_count, fmrsv_plural(plan->window_count), highest_rate);
}

/* The usual horizons are in trading days, which the rows of other calendars are not. */
static void warn_of_other_periods(const fmrsv_job *job, const fmrsv_panel *panel,
                                  fmrsv_notes *warnings) {
    const fmrsv_rebalancing rebalancing = job->backtest.rebalancing;
    const double rows = (double)rebalancing.days * fmrsv_data_periods_per_year(&job->data, panel) /
                        FMRSV_TRADING_DAYS_IN_YEAR;
    if (rebalancing.rhythm > FMRSV_EVERY_FEW_DAYS && job->backtest.horizon == rebalancing.days &&
        fabs(log(rows / (double)rebalancing.days)) > 0.1)
        fmrsv_notes_add(warnings,
                        "each forecast covers %zu rows, but this calendar has about %.0f between "
                        "rebalancings; set backtest.horizon",
                        rebalancing.days, fmax(rows, 1));
}

void fmrsv_preflight_settings(const fmrsv_job *job, const fmrsv_panel *panel,
                              const fmrsv_plan *plan, fmrsv_notes *warnings) {
    fmrsv_preflight_correction(job, panel, plan->windows[0].days, warnings);
    warn_of_low_targets(job, panel, plan, warnings);
    warn_of_other_periods(job, panel, warnings);
}

void fmrsv_preflight_correction(const fmrsv_job *job, const fmrsv_panel *panel, size_t days,
                                fmrsv_notes *warnings) {
    enum { DAYS_AN_ASSET = 50 };
    if (panel->rcov && job->data.bias_correction == FMRSV_BIAS_ON &&
        days < DAYS_AN_ASSET * panel->assets)
        fmrsv_notes_add(warnings,
                        "%zu days for %zu asset%s are under %d each, so the bias correction copies "
                        "the noise of the returns into the realized covariances; portfolios are "
                        "then riskier than qlike and the realized variances show; set "
                        "data.bias_correction = shrunk",
                        days, panel->assets, fmrsv_plural(panel->assets), DAYS_AN_ASSET);
}

fmrsv_status fmrsv_preflight_processor(const fmrsv_job *job, fmrsv_error *error) {
    fmrsv_isa isa = FMRSV_ISA_AUTO;
    return fmrsv_isa_resolve(job->mcmc.common.instruction_set, &isa, error);
}

fmrsv_status fmrsv_preflight_draws(const fmrsv_recipe *recipe, const fmrsv_panel *panel,
                                   size_t days, fmrsv_error *error) {
    const size_t chains = fmrsv_recipe_chains(recipe);
    const size_t draws = fmrsv_first_draws(&(fmrsv_estimate){*recipe, .chain_count = chains});
    const fmrsv_window sizes = {.days = days, .assets = panel->assets, .factors = panel->factors};
    const double needed = fmrsv_recipe_bytes(recipe, &sizes, draws),
                 limit = (double)fmrsv_memory_limit();
    if (needed <= limit)
        return FMRSV_OK;
    return fmrsv_fail(
        error, FMRSV_ERR_USAGE,
        "%zu chain%s of %zu draws of %s would take %.3g GB, and this process may have "
        "%.3g GB; lower mcmc.draws or mcmc.chains, or set them to auto",
        chains, fmrsv_plural(chains), draws, recipe->model->name, needed / 0x1p30, limit / 0x1p30);
}

fmrsv_status fmrsv_preflight_machine(const fmrsv_job *job, const fmrsv_panel *panel,
                                     const fmrsv_plan *plan, fmrsv_error *error) {
    for (size_t m = 0; m < plan->model_count; m++) {
        const fmrsv_recipe recipe = fmrsv_job_recipe(job, plan->models[m], FMRSV_FOR_BACKTEST);
        FMRSV_TRY(fmrsv_preflight_draws(&recipe, panel, plan->windows[0].days, error));
    }
    return fmrsv_preflight_processor(job, error);
}
