#include "results/fit.h"

#include <math.h>

#include "base/numeric/dense.h"
#include "forecast/plausible.h"
#include "input/auxiliary/truth.h"
#include "results/fit_groups.h"

static fmrsv_window calendar_of(const fmrsv_panel *panel) {
    return (fmrsv_window){.days = panel->days,
                          .assets = panel->assets,
                          .factors = panel->factors,
                          .dates = panel->dates,
                          .asset_names = panel->asset_names,
                          .factor_names = panel->factor_names,
                          .returns = panel->returns};
}

fmrsv_status fmrsv_fit_check(const fmrsv_job *job, const fmrsv_panel *panel, fmrsv_error *error) {
    const fmrsv_window window = calendar_of(panel);
    fmrsv_selection selection;
    FMRSV_TRY(fmrsv_selection_init(&selection, &job->report.paths, &window, error));
    return job->data.truth ? fmrsv_truth_read(job->data.truth, 0, NULL, NULL, error) : FMRSV_OK;
}

void fmrsv_fit_add_assets(fmrsv_fit_draft *fit, fmrsv_axis_handle axis) {
    fmrsv_add_labels(fit->results, axis, fit->panel->assets, fit->panel->asset_names);
}

void fmrsv_fit_add_matrix(fmrsv_fit_draft *fit, fmrsv_array_handle array, const double *packed) {
    double *square = fmrsv_add_array(fit->results, array);
    if (square)
        fmrsv_unpack(fit->panel->assets, packed, square);
}

/* A factor may share its name with an asset, and labels must differ. */
static fmrsv_status name_series(fmrsv_fit_draft *fit, fmrsv_error *error) {
    const fmrsv_panel *panel = fit->panel;
    const size_t q = fit->estimate->factors;
    fit->factor_names = FMRSV_NEW(&fit->pool, const char *, q);
    fit->series_names = FMRSV_NEW(&fit->pool, const char *, panel->assets + q);
    FMRSV_TRY(fmrsv_pool_check(&fit->pool, error));
    for (size_t i = 0; i < panel->assets; i++)
        fit->series_names[i] = panel->asset_names[i];
    for (size_t j = 0; j < q; j++) {
        fit->factor_names[j] = j < panel->factors ? panel->factor_names[j]
                                                  : fmrsv_pool_printf(&fit->pool, "latent %zu",
                                                                      j + 1 - panel->factors);
        FMRSV_TRY(fmrsv_pool_check(&fit->pool, error));
        fit->series_names[panel->assets + j] =
            fmrsv_pool_printf(&fit->pool, "factor:%s", fit->factor_names[j]);
    }
    return fmrsv_pool_check(&fit->pool, error);
}

static fmrsv_status merge_paths(fmrsv_fit_draft *fit, fmrsv_error *error) {
    const fmrsv_window window = calendar_of(fit->panel);
    FMRSV_TRY(fmrsv_paths_create(&fit->paths, &fit->job->report.paths, &window,
                                 fit->estimate->recipe.latent, error));
    for (size_t i = 0; i < fit->estimate->chain_count; i++)
        if (fit->estimate->chains[i].paths)
            fmrsv_paths_merge(fit->paths, fit->estimate->chains[i].paths);
    return FMRSV_OK;
}

static double largest_parameter_rhat(const fmrsv_fit_draft *fit) {
    const size_t p = fit->posterior.assets, q = fit->posterior.factors;
    double largest = 1;
    for (size_t i = 0; i < fmrsv_parameter_count(p, q); i++)
        largest = fmax(largest, fit->posterior.parameters[i].rhat);
    return largest;
}

static void describe_run(const fmrsv_fit_draft *fit) {
    const fmrsv_posterior *posterior = &fit->posterior;
    fmrsv_set_text(fit->results, FMRSV_TEXT(model), fit->estimate->recipe.model->name);
    fmrsv_set_text(fit->results, FMRSV_TEXT(instruction_set), fmrsv_isa_name(posterior->isa));
    fmrsv_set_number(fit->results, FMRSV_NUMBER(chains), (double)posterior->chains);
    fmrsv_set_number(fit->results, FMRSV_NUMBER(burnin), (double)posterior->burnin);
    fmrsv_set_number(fit->results, FMRSV_NUMBER(draws), (double)posterior->draws);
    fmrsv_set_number(fit->results, FMRSV_NUMBER(retries), (double)posterior->retries);
    fmrsv_set_number(fit->results, FMRSV_NUMBER(min_ess), posterior->min_ess);
    fmrsv_set_number(fit->results, FMRSV_NUMBER(max_rhat), posterior->max_rhat);
    fmrsv_set_number(fit->results, FMRSV_NUMBER(converged), fmrsv_posterior_converged(posterior));
}

static fmrsv_status warn_of_chains(fmrsv_fit_draft *fit, fmrsv_notes *warnings,
                                   fmrsv_error *error) {
    const fmrsv_posterior *posterior = &fit->posterior;
    const char *model = fit->estimate->recipe.model->name;
    const bool converged = fmrsv_posterior_converged(posterior);
    const fmrsv_window window = calendar_of(fit->panel);
    const char *slowest = fmrsv_posterior_slowest(posterior, &window, &fit->pool);
    const char *least_settled = fmrsv_posterior_least_settled(posterior, &window, &fit->pool);
    FMRSV_TRY(fmrsv_pool_check(&fit->pool, error));
    if (isnan(posterior->max_rhat) || isnan(posterior->min_ess))
        fmrsv_notes_add(warnings,
                        "%s has not converged: its draws are too few or too alike to judge; raise "
                        "mcmc.draws above %zu",
                        model, posterior->draws);
    else if (!converged)
        fmrsv_notes_add(warnings,
                        "%s has not converged: its largest R-hat is %.3f and its smallest "
                        "effective sample size %.0f, where %g and %g are the limits; %s; raise "
                        "mcmc.draws above %zu",
                        model, posterior->max_rhat, posterior->min_ess, (double)FMRSV_LARGEST_RHAT,
                        (double)FMRSV_SMALLEST_ESS, slowest, posterior->draws);
    else if (fmrsv_posterior_variance_error(posterior) > FMRSV_LARGEST_VARIANCE_ERROR)
        fmrsv_notes_add(warnings, "%s: %s", model, least_settled);
    if (converged && largest_parameter_rhat(fit) > FMRSV_LARGEST_RHAT)
        fmrsv_notes_add(
            warnings,
            "%s: the forecast has converged, but the latent factors' own parameters have an R-hat "
            "of up to %.2f, so do not interpret them; the data may need fewer factors",
            model, largest_parameter_rhat(fit));
    if (posterior->retries)
        fmrsv_notes_add(warnings, "%s: %zu of %zu chains broke down once and began again", model,
                        posterior->retries, posterior->chains);
    return FMRSV_OK;
}

static fmrsv_status check_forecast(const fmrsv_fit_draft *fit, fmrsv_error *error) {
    const fmrsv_window window = calendar_of(fit->panel);
    const fmrsv_status status = fmrsv_check_plausible(&window, fit->posterior.cov, 1, error);
    if (status != FMRSV_OK)
        (void)fmrsv_error_prefix(error,
                                 "%s has no sound posterior: ", fit->estimate->recipe.model->name);
    return status;
}

static fmrsv_status add_groups(fmrsv_fit_draft *fit, fmrsv_notes *warnings, fmrsv_error *error) {
    fmrsv_fit_group *const groups[] = {fmrsv_fit_add_posterior, fmrsv_fit_add_summary,
                                       fmrsv_fit_add_forecast,  fmrsv_fit_add_data,
                                       fmrsv_fit_add_paths,     fmrsv_fit_add_periods,
                                       fmrsv_fit_add_bias,      fmrsv_fit_add_pointwise};
    FMRSV_TRY(fmrsv_estimate_summarise(fit->estimate, &fit->posterior, error));
    FMRSV_TRY(check_forecast(fit, error));
    FMRSV_TRY(name_series(fit, error));
    FMRSV_TRY(merge_paths(fit, error));
    describe_run(fit);
    for (size_t i = 0; i < FMRSV_COUNT(groups); i++)
        FMRSV_TRY(groups[i](fit, error));
    FMRSV_TRY(warn_of_chains(fit, warnings, error));
    return fmrsv_dataset_check(fit->results, error);
}

fmrsv_status fmrsv_fit_results(const fmrsv_job *job, const fmrsv_panel *panel,
                               fmrsv_corrector *corrector, const fmrsv_estimate *estimate,
                               fmrsv_dataset *results, fmrsv_notes *warnings, fmrsv_error *error) {
    fmrsv_fit_draft fit = {.job = job,
                           .panel = panel,
                           .estimate = estimate,
                           .corrector = corrector,
                           .results = results};
    const fmrsv_status status = add_groups(&fit, warnings, error);
    fmrsv_paths_free(fit.paths);
    fmrsv_posterior_free(&fit.posterior);
    fmrsv_pool_free(&fit.pool);
    return status;
}
