/* The groups of a fit's file that come from the draws: posterior, summary and forecast. */
#include "results/fit_groups.h"

#include <math.h>
#include <string.h>

#include "base/numeric/dense.h"
#include "input/auxiliary/truth.h"
#include "sampler/draws.h"

static bool has_parameter(const fmrsv_fit_draft *fit, size_t index) {
    return fmrsv_model_has_parameter(fit->estimate->recipe.model, fit->panel->assets,
                                     fit->estimate->factors, fit->estimate->recipe.latent, index);
}

static void add_posterior_axes(fmrsv_fit_draft *fit) {
    const fmrsv_panel *panel = fit->panel;
    const size_t p = panel->assets, q = fit->estimate->factors, indexed = panel->factors;
    fmrsv_add_index(fit->results, FMRSV_AXIS(posterior_chain), fit->estimate->chain_count, 0);
    fmrsv_add_index(fit->results, FMRSV_AXIS(posterior_draw), fit->estimate->wanted, 0);
    fmrsv_add_labels(fit->results, FMRSV_AXIS(posterior_series), p + q, fit->series_names);
    fmrsv_fit_add_assets(fit, FMRSV_AXIS(posterior_asset));
    fmrsv_add_labels(fit->results, FMRSV_AXIS(posterior_factor), q, fit->factor_names);
    if (indexed > 1)
        fmrsv_add_index(fit->results, FMRSV_AXIS(posterior_entry), fmrsv_alpha_index(indexed, 0),
                        1);
    fmrsv_set_text(fit->results, FMRSV_TEXT(posterior_inference_library), "fmrsv");
    fmrsv_set_text(fit->results, FMRSV_TEXT(posterior_inference_library_version), FMRSV_VERSION);
}

typedef struct {
    fmrsv_array_handle array;
    size_t size;
    size_t unused; /* at its end, which the array has no room for */
} parameter_block;

/* The block's parameters start at `first` in the model's vector. */
static void add_block(fmrsv_fit_draft *fit, const parameter_block *block, size_t first,
                      double *draws) {
    if (!block->size || !has_parameter(fit, first))
        return;
    double *values = fmrsv_add_array(fit->results, block->array);
    const size_t size = block->size - block->unused;
    for (size_t i = 0; values && i < size; i++) {
        fmrsv_estimate_parameter(fit->estimate, first + i, draws);
        for (size_t d = 0; d < fmrsv_pooled_draws(fit->estimate); d++)
            values[d * size + i] = has_parameter(fit, first + i) ? draws[d] : NAN;
    }
}

fmrsv_status fmrsv_fit_add_posterior(fmrsv_fit_draft *fit, fmrsv_error *error) {
    const size_t p = fit->panel->assets, q = fit->estimate->factors;
    const size_t entries = fmrsv_alpha_index(q, 0);
    /* In the order of fmrsv_parameters. */
    const parameter_block blocks[] = {
        {FMRSV_ARRAY(posterior_mu), p + q, 0},
        {FMRSV_ARRAY(posterior_phi), p + q, 0},
        {FMRSV_ARRAY(posterior_sigma_eta), p + q, 0},
        {FMRSV_ARRAY(posterior_beta), p * q, 0},
        {FMRSV_ARRAY(posterior_alpha), entries,
         entries - fmrsv_alpha_index(fit->panel->factors, 0)},
        {FMRSV_ARRAY(posterior_gamma), q, 0},
        {FMRSV_ARRAY(posterior_psi), q, 0},
        {FMRSV_ARRAY(posterior_rho), q, 0},
        {FMRSV_ARRAY(posterior_sigma_nu), q, 0},
        {FMRSV_ARRAY(posterior_delta), 1, 0},
    };
    double *draws = FMRSV_NEW(&fit->pool, double, fmrsv_pooled_draws(fit->estimate));
    FMRSV_TRY(fmrsv_pool_check(&fit->pool, error));
    add_posterior_axes(fit);
    for (size_t i = 0, first = 0; i < FMRSV_COUNT(blocks); first += blocks[i++].size)
        add_block(fit, &blocks[i], first, draws);
    return FMRSV_OK;
}

typedef struct {
    size_t count;
    const char **labels;
    fmrsv_summary *summaries;
} quantities;

static void list(quantities *self, const char *label, fmrsv_summary summary) {
    self->labels[self->count] = label;
    self->summaries[self->count++] = summary;
}

static void list_parameters(fmrsv_fit_draft *fit, quantities *rows) {
    const size_t p = fit->panel->assets, q = fit->estimate->factors;
    for (size_t i = 0; i < fmrsv_parameter_count(p, q); i++)
        if (has_parameter(fit, i))
            list(rows, fmrsv_pool_printf(&fit->pool, "%s", fmrsv_parameter_label(p, q, i).text),
                 fit->posterior.parameters[i]);
}

/* Control variates make the mean more exact, but only the plain draws have the right spread. The
 * errors from all the draws replace the posterior's, which come from a few batches. */
static void list_forecast(fmrsv_fit_draft *fit, fmrsv_diagnoser *diagnoser, double *draws,
                          quantities *rows) {
    const size_t p = fit->panel->assets;
    for (size_t i = 0; i < p; i++) {
        fmrsv_estimate_forecast_mean(fit->estimate, i, false, draws);
        fmrsv_summary summary = fmrsv_diagnose(diagnoser, draws);
        fmrsv_estimate_forecast_mean(fit->estimate, i, true, draws);
        summary.mean = fit->posterior.mean[i];
        summary.mcse = fit->posterior.mean_mcse[i] = fmrsv_diagnose(diagnoser, draws).mcse;
        list(rows, fmrsv_pool_printf(&fit->pool, "forecast_mean[%zu]", i + 1), summary);
    }
    for (size_t i = 0; i < p; i++)
        for (size_t j = 0; j <= i; j++) {
            fmrsv_estimate_forecast_cov(fit->estimate, i, j, draws);
            fmrsv_summary summary = fmrsv_diagnose(diagnoser, draws);
            summary.mean = fit->posterior.cov[fmrsv_packed_index(p, i, j)];
            fit->posterior.cov_mcse[fmrsv_packed_index(p, i, j)] = summary.mcse;
            list(rows, fmrsv_pool_printf(&fit->pool, "forecast_cov[%zu,%zu]", i + 1, j + 1),
                 summary);
        }
}

static void add_columns(fmrsv_dataset *results, const quantities *rows) {
    const struct {
        fmrsv_array_handle array;
        size_t offset;
    } columns[] = {
        {FMRSV_ARRAY(summary_mean), offsetof(fmrsv_summary, mean)},
        {FMRSV_ARRAY(summary_sd), offsetof(fmrsv_summary, sd)},
        {FMRSV_ARRAY(summary_mcse), offsetof(fmrsv_summary, mcse)},
        {FMRSV_ARRAY(summary_lower), offsetof(fmrsv_summary, lower)},
        {FMRSV_ARRAY(summary_upper), offsetof(fmrsv_summary, upper)},
        {FMRSV_ARRAY(summary_ess_bulk), offsetof(fmrsv_summary, ess_bulk)},
        {FMRSV_ARRAY(summary_ess_tail), offsetof(fmrsv_summary, ess_tail)},
        {FMRSV_ARRAY(summary_rhat), offsetof(fmrsv_summary, rhat)},
        {FMRSV_ARRAY(summary_inefficiency), offsetof(fmrsv_summary, inefficiency)},
    };
    fmrsv_add_labels(results, FMRSV_AXIS(summary_quantity), rows->count, rows->labels);
    for (size_t c = 0; c < FMRSV_COUNT(columns); c++) {
        double *values = fmrsv_add_array(results, columns[c].array);
        for (size_t i = 0; values && i < rows->count; i++)
            memcpy(&values[i], (const char *)&rows->summaries[i] + columns[c].offset,
                   sizeof *values);
    }
}

fmrsv_status fmrsv_fit_add_summary(fmrsv_fit_draft *fit, fmrsv_error *error) {
    const size_t p = fit->panel->assets;
    const size_t most = fmrsv_parameter_count(p, fit->estimate->factors) + p + fmrsv_packed_size(p);
    quantities rows = {.labels = FMRSV_NEW(&fit->pool, const char *, most),
                       .summaries = FMRSV_NEW(&fit->pool, fmrsv_summary, most)};
    double *draws = FMRSV_NEW(&fit->pool, double, fmrsv_pooled_draws(fit->estimate));
    FMRSV_TRY(fmrsv_pool_check(&fit->pool, error));
    fmrsv_diagnoser *diagnoser = NULL;
    FMRSV_TRY(fmrsv_diagnoser_create(&diagnoser, fit->estimate->chain_count, fit->estimate->wanted,
                                     error));
    list_parameters(fit, &rows);
    list_forecast(fit, diagnoser, draws, &rows);
    fmrsv_diagnoser_free(diagnoser);
    FMRSV_TRY(fmrsv_pool_check(&fit->pool, error));
    add_columns(fit->results, &rows);
    if (!fit->job->data.truth)
        return FMRSV_OK;
    double *truth = fmrsv_add_array(fit->results, FMRSV_ARRAY(summary_truth));
    FMRSV_TRY(fmrsv_dataset_check(fit->results, error));
    return fmrsv_truth_read(fit->job->data.truth, rows.count, rows.labels, truth, error);
}

fmrsv_status fmrsv_fit_add_forecast(fmrsv_fit_draft *fit, fmrsv_error *error) {
    const fmrsv_posterior *posterior = &fit->posterior;
    fmrsv_fit_add_assets(fit, FMRSV_AXIS(forecast_asset));
    fmrsv_fit_add_assets(fit, FMRSV_AXIS(forecast_asset2));
    fmrsv_add_copy(fit->results, FMRSV_ARRAY(forecast_forecast_mean), posterior->mean);
    fmrsv_add_copy(fit->results, FMRSV_ARRAY(forecast_forecast_mean_mcse), posterior->mean_mcse);
    fmrsv_fit_add_matrix(fit, FMRSV_ARRAY(forecast_forecast_cov), posterior->cov);
    fmrsv_fit_add_matrix(fit, FMRSV_ARRAY(forecast_forecast_cov_mcse), posterior->cov_mcse);
    fmrsv_add_copy(fit->results, FMRSV_ARRAY(forecast_riskfree), &fit->estimate->riskfree);
    return fmrsv_dataset_check(fit->results, error);
}
