/* The groups of a fit's file that run over the days: observed_data, paths, periods and bias. */
#include "results/fit_groups.h"

#include <math.h>

#include "base/numeric/dense.h"

fmrsv_status fmrsv_fit_add_data(fmrsv_fit_draft *fit, fmrsv_error *error) {
    const fmrsv_panel *panel = fit->panel;
    fmrsv_dataset *results = fit->results;
    fmrsv_add_dates(results, FMRSV_AXIS(observed_data_date), panel->days, panel->dates);
    fmrsv_fit_add_assets(fit, FMRSV_AXIS(observed_data_asset));
    fmrsv_add_copy(results, FMRSV_ARRAY(observed_data_returns), panel->returns);
    if (panel->factors) {
        fmrsv_add_labels(results, FMRSV_AXIS(observed_data_factor), panel->factors,
                         panel->factor_names);
        fmrsv_add_copy(results, FMRSV_ARRAY(observed_data_indices), panel->indices);
    }
    return fmrsv_dataset_check(results, error);
}

/* `positions` picks among the selection's pairs; NULL is all of them. */
static void add_pair_axis(fmrsv_fit_draft *fit, fmrsv_axis_handle axis, size_t count,
                          const size_t *positions) {
    const char *labels[FMRSV_DAILY_PAIRS];
    for (size_t i = 0; i < count; i++) {
        const fmrsv_pair pair =
            fmrsv_paths_selection(fit->paths)->pairs[positions ? positions[i] : i];
        labels[i] = fmrsv_pool_printf(&fit->pool, "%s:%s", fit->panel->asset_names[pair.first],
                                      fit->panel->asset_names[pair.second]);
    }
    fmrsv_add_labels(fit->results, axis, count, labels);
}

static void add_means(fmrsv_fit_draft *fit, fmrsv_array_handle array, size_t columns,
                      double (*mean)(const fmrsv_paths *, size_t, size_t)) {
    double *values = fmrsv_add_array(fit->results, array);
    for (size_t i = 0; values && i < fit->panel->days * columns; i++)
        values[i] = mean(fit->paths, i / columns, i % columns);
}

static void add_bands(fmrsv_fit_draft *fit, fmrsv_band_handle arrays, size_t columns,
                      fmrsv_band (*band)(const fmrsv_paths *, size_t, size_t)) {
    double *means = fmrsv_add_array(fit->results, arrays.mean);
    double *lower = fmrsv_add_array(fit->results, arrays.lower);
    double *upper = fmrsv_add_array(fit->results, arrays.upper);
    for (size_t i = 0; means && lower && upper && i < fit->panel->days * columns; i++) {
        const fmrsv_band found = band(fit->paths, i / columns, i % columns);
        means[i] = found.mean;
        lower[i] = found.lower;
        upper[i] = found.upper;
    }
}

static void add_correlations(fmrsv_fit_draft *fit) {
    const fmrsv_selection *chosen = fmrsv_paths_selection(fit->paths);
    add_pair_axis(fit, FMRSV_AXIS(paths_pair), chosen->pair_count, NULL);
    add_pair_axis(fit, FMRSV_AXIS(paths_featured_pair), chosen->featured_count, chosen->featured);
    add_means(fit, FMRSV_ARRAY(paths_correlation), chosen->pair_count, fmrsv_paths_correlation);
    add_bands(fit, FMRSV_BAND(paths_featured_correlation), chosen->featured_count,
              fmrsv_paths_featured_correlation);
}

fmrsv_status fmrsv_fit_add_paths(fmrsv_fit_draft *fit, fmrsv_error *error) {
    const fmrsv_panel *panel = fit->panel;
    const size_t p = panel->assets, q = fit->estimate->factors;
    fmrsv_set_number(fit->results, FMRSV_NUMBER(paths_draws),
                     (double)fmrsv_paths_draws(fit->paths));
    fmrsv_add_dates(fit->results, FMRSV_AXIS(paths_date), panel->days, panel->dates);
    fmrsv_add_labels(fit->results, FMRSV_AXIS(paths_series), p + q, fit->series_names);
    fmrsv_fit_add_assets(fit, FMRSV_AXIS(paths_asset));
    fmrsv_add_labels(fit->results, FMRSV_AXIS(paths_factor), q, fit->factor_names);
    add_bands(fit, FMRSV_BAND(paths_log_variance), p + q, fmrsv_paths_log_variance);
    add_bands(fit, FMRSV_BAND(paths_latent_factor), q, fmrsv_paths_factor);
    add_means(fit, FMRSV_ARRAY(paths_volatility), p, fmrsv_paths_volatility);
    if (p > 1)
        add_correlations(fit);
    return fmrsv_pool_check(&fit->pool, error);
}

fmrsv_status fmrsv_fit_add_periods(fmrsv_fit_draft *fit, fmrsv_error *error) {
    const fmrsv_selection *chosen = fmrsv_paths_selection(fit->paths);
    const fmrsv_periods named = fit->job->report.paths.periods;
    const char *labels[FMRSV_MAX_PERIODS];
    double first[FMRSV_MAX_PERIODS], last[FMRSV_MAX_PERIODS];
    for (size_t k = 0; k < chosen->period_count; k++) {
        const fmrsv_date *dates = fit->panel->dates + chosen->periods[k].first;
        first[k] = dates[0];
        last[k] = dates[chosen->periods[k].days - 1];
        labels[k] = named.count && *named.items[k].name
                        ? named.items[k].name
                        : fmrsv_pool_printf(&fit->pool, "period %zu", k + 1);
    }
    fmrsv_add_labels(fit->results, FMRSV_AXIS(periods_period), chosen->period_count, labels);
    fmrsv_fit_add_assets(fit, FMRSV_AXIS(periods_asset));
    fmrsv_fit_add_assets(fit, FMRSV_AXIS(periods_asset2));
    fmrsv_add_copy(fit->results, FMRSV_ARRAY(periods_first_day), first);
    fmrsv_add_copy(fit->results, FMRSV_ARRAY(periods_last_day), last);
    double *values = fmrsv_add_array(fit->results, FMRSV_ARRAY(periods_correlation));
    const size_t p = fit->panel->assets;
    for (size_t i = 0; values && i < chosen->period_count * p * p; i++)
        values[i] = fmrsv_paths_period_correlation(fit->paths, i / (p * p), i / p % p, i % p);
    return fmrsv_pool_check(&fit->pool, error);
}

static double correlation_in(size_t p, const double *cov, fmrsv_pair pair) {
    return cov[fmrsv_packed_index(p, pair.first, pair.second)] /
           sqrt(cov[fmrsv_packed_index(p, pair.first, pair.first)] *
                cov[fmrsv_packed_index(p, pair.second, pair.second)]);
}

static void add_correlation_changes(fmrsv_fit_draft *fit, const double *corrected) {
    const fmrsv_panel *panel = fit->panel;
    const fmrsv_selection *chosen = fmrsv_paths_selection(fit->paths);
    fmrsv_add_dates(fit->results, FMRSV_AXIS(bias_date), panel->days, panel->dates);
    add_pair_axis(fit, FMRSV_AXIS(bias_pair), chosen->pair_count, NULL);
    double *changes = fmrsv_add_array(fit->results, FMRSV_ARRAY(bias_correlation_change));
    for (size_t i = 0; changes && i < panel->days * chosen->pair_count; i++) {
        const size_t matrix = i / chosen->pair_count * fmrsv_packed_size(panel->assets);
        const fmrsv_pair pair = chosen->pairs[i % chosen->pair_count];
        changes[i] = correlation_in(panel->assets, corrected + matrix, pair) -
                     correlation_in(panel->assets, panel->rcov + matrix, pair);
    }
}

fmrsv_status fmrsv_fit_add_bias(fmrsv_fit_draft *fit, fmrsv_error *error) {
    if (!fit->estimate->recipe.model->realized || !fit->job->data.bias_correction)
        return FMRSV_OK;
    fmrsv_window window;
    fmrsv_bias bias;
    FMRSV_TRY(fmrsv_corrector_window(fit->corrector, 0, fit->panel->days, true, &window, error));
    if (window.assets > 1)
        add_correlation_changes(fit, window.rcov);
    FMRSV_TRY(fmrsv_corrector_choose(fit->corrector, 0, fit->panel->days, &bias, error));
    fmrsv_fit_add_assets(fit, FMRSV_AXIS(bias_asset));
    fmrsv_fit_add_assets(fit, FMRSV_AXIS(bias_asset2));
    fmrsv_add_copy(fit->results, FMRSV_ARRAY(bias_bias_scale), bias.scale);
    fmrsv_fit_add_matrix(fit, FMRSV_ARRAY(bias_bias_shift), bias.shift);
    return fmrsv_pool_check(&fit->pool, error);
}
