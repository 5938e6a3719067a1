/* The figures of a fit that have a panel for each series: returns and volatilities. */
#include "report/sections/sections.h"

#include "base/numeric/dense.h"

static size_t asset_count(const fmrsv_fit_set *study) {
    return fmrsv_axis_length(study->fits[0], FMRSV_AXIS(paths_asset));
}

/* Among the assets and then the factors. */
static bool is_shown(const fmrsv_fit_set *study, size_t series) {
    return series < FMRSV_SHOWN_ASSETS || series >= asset_count(study);
}

static const char *with_count(fmrsv_page *page, const fmrsv_fit_set *study, const char *note) {
    return fmrsv_page_format(page, "%s%s", note, fmrsv_shown_assets_note(page, asset_count(study)));
}

void fmrsv_report_returns(fmrsv_page *page, const fmrsv_fit_set *study) {
    const fmrsv_dataset *fit = study->fits[0];
    const size_t assets = asset_count(study);
    fmrsv_figure figure = {0};
    for (size_t i = 0; i < assets + fmrsv_axis_length(fit, FMRSV_AXIS(observed_data_factor)); i++) {
        const fmrsv_line line = {
            .values = i < assets ? FMRSV_SLICE(fit, observed_data_returns, FMRSV_ALL, i)
                                 : FMRSV_SLICE(fit, observed_data_indices, FMRSV_ALL, i - assets),
            .ink = {"#424a53", NULL}};
        const fmrsv_plot plot = {
            .title = i < assets ? fmrsv_axis_label(fit, FMRSV_AXIS(paths_asset), i)
                                : fmrsv_page_format(
                                      page, "%s (index)",
                                      fmrsv_axis_label(fit, FMRSV_AXIS(paths_factor), i - assets)),
            .units = "return (%)",
            .calendar = fmrsv_axis_calendar(fit, FMRSV_AXIS(paths_date)),
            .rough = true};
        if (is_shown(study, i))
            fmrsv_plot_draw(&figure, &plot, &line, 1);
    }
    fmrsv_page_heading(page, "Returns");
    fmrsv_page_figure(
        page,
        (fmrsv_caption){"returns", "Daily returns", with_count(page, study, "100 × log returns.")},
        &figure);
}

static void write_log_variances(fmrsv_page *page, const fmrsv_fit_set *study, size_t model) {
    const fmrsv_dataset *fit = study->fits[model];
    const char *name = fmrsv_fit_model(fit);
    fmrsv_figure figure = {0};
    fmrsv_figure_key(&figure, FMRSV_KEY_BAND, fmrsv_fit_ink(fit),
                     fmrsv_page_format(page, "%s: mean and 95%% band", name));
    for (size_t i = 0; i < fmrsv_axis_length(fit, FMRSV_AXIS(paths_series)); i++) {
        if (!is_shown(study, i))
            continue;
        const fmrsv_range range =
            fmrsv_band_range(study, FMRSV_BAND(paths_log_variance), FMRSV_AXIS(paths_series),
                             fmrsv_axis_label(fit, FMRSV_AXIS(paths_series), i));
        const fmrsv_line line = fmrsv_fit_band(fit, FMRSV_BAND(paths_log_variance), i);
        const fmrsv_plot plot = {.title = fmrsv_axis_label(fit, FMRSV_AXIS(paths_series), i),
                                 .units = "h (log of %²)",
                                 .calendar = fmrsv_axis_calendar(fit, FMRSV_AXIS(paths_date)),
                                 .include = FMRSV_LEVELS(range.low, range.high),
                                 .rough = true};
        fmrsv_plot_draw(&figure, &plot, &line, 1);
    }
    const fmrsv_caption caption = {
        fmrsv_page_format(page, "log-volatility-%s", name),
        fmrsv_page_format(page, "%s: log volatilities", name),
        with_count(page, study,
                   "h is the log of a factor's variance, or of the part of an asset's "
                   "variance that the factors leave. Every model has the same scales.")};
    fmrsv_page_figure(page, caption, &figure);
}

static void write_total_volatilities(fmrsv_page *page, const fmrsv_fit_set *study) {
    fmrsv_figure figure = {0};
    fmrsv_fit_keys(&figure, study, FMRSV_KEY_LINE);
    for (size_t i = 0; i < fmrsv_min_size(asset_count(study), FMRSV_SHOWN_ASSETS); i++) {
        fmrsv_line lines[FMRSV_MODEL_COUNT];
        for (size_t m = 0; m < study->count; m++)
            lines[m] =
                (fmrsv_line){.values = FMRSV_SLICE(study->fits[m], paths_volatility, FMRSV_ALL, i),
                             .ink = fmrsv_fit_ink(study->fits[m])};
        const fmrsv_plot plot = {
            .title = fmrsv_axis_label(study->fits[0], FMRSV_AXIS(paths_asset), i),
            .units = "volatility (% a day)",
            .calendar = fmrsv_axis_calendar(study->fits[0], FMRSV_AXIS(paths_date)),
            .include = FMRSV_LEVELS(0),
            .rough = true};
        fmrsv_plot_draw(&figure, &plot, lines, study->count);
    }
    const fmrsv_caption caption = {
        "volatility", "Total volatilities",
        with_count(
            page, study,
            "The posterior mean of each return's standard deviation, the factors' part included.")};
    fmrsv_page_figure(page, caption, &figure);
}

void fmrsv_report_volatilities(fmrsv_page *page, const fmrsv_fit_set *study) {
    fmrsv_page_heading(page, "Volatilities");
    for (size_t m = 0; m < study->count; m++)
        write_log_variances(page, study, m);
    write_total_volatilities(page, study);
}
