/* The correlations of a fit: realized ones and their correction, and the models' own. */
#include "report/sections/sections.h"

#include "job/sections/report.h"
#include "report/draw/boxplot.h"

static const char *pairs_note(fmrsv_page *page, const fmrsv_dataset *fit) {
    const size_t assets = fmrsv_axis_length(fit, FMRSV_AXIS(paths_asset)),
                 all = assets * (assets - 1) / 2;
    const size_t pairs = fmrsv_axis_length(fit, FMRSV_AXIS(paths_pair));
    return pairs == all
               ? FMRSV_BOX_NOTE
               : fmrsv_page_format(page, "%s An even spread of %zu of the %s is shown.",
                                   FMRSV_BOX_NOTE, pairs, fmrsv_page_count(page, all, "pair"));
}

/* Room for the boxes of an axis' labels; no rows if the axis has none. */
static fmrsv_box *begin_boxes(fmrsv_page *page, const fmrsv_dataset *fit, fmrsv_axis_handle axis,
                              fmrsv_boxplot *plot) {
    const fmrsv_axis *rows = fmrsv_get_axis(fit, axis);
    fmrsv_box *boxes = rows && rows->labels
                           ? FMRSV_NEW(&page->pool, fmrsv_box, rows->length * plot->groups)
                           : NULL;
    plot->rows = boxes ? rows->length : 0;
    plot->labels = boxes ? rows->labels : NULL;
    plot->boxes = boxes;
    return boxes;
}

static void write_bias_constants(fmrsv_page *page, const fmrsv_dataset *fit) {
    fmrsv_table table = {0};
    fmrsv_table_column(&table, "asset", "asset", FMRSV_SHOW_TEXT);
    fmrsv_table_column(&table, "bias_scale", "c", FMRSV_SHOW_THOUSANDTHS);
    for (size_t i = 0; i < fmrsv_axis_length(fit, FMRSV_AXIS(bias_asset)); i++) {
        fmrsv_table_text(&table, fmrsv_axis_label(fit, FMRSV_AXIS(bias_asset), i));
        fmrsv_table_number(&table, FMRSV_VALUE(fit, bias_bias_scale, i));
    }
    const fmrsv_caption caption = {
        "bias-constants", "The bias constants",
        "c is the variance of the daily returns over the mean realized variance. It is above 1 "
        "where the realized measure misses some, such as the night's."};
    fmrsv_page_table(page, caption, &table);
}

static void write_bias_changes(fmrsv_page *page, const fmrsv_dataset *fit) {
    fmrsv_boxplot plot = {.title = "Corrected less raw",
                          .units = "difference in realized correlation",
                          .groups = 1,
                          .inks = &(fmrsv_ink){"#424a53", NULL}};
    fmrsv_box *boxes = begin_boxes(page, fit, FMRSV_AXIS(bias_pair), &plot);
    for (size_t i = 0; i < plot.rows; i++)
        boxes[i] =
            fmrsv_box_of(FMRSV_SLICE(fit, bias_correlation_change, FMRSV_ALL, i), &page->pool);
    fmrsv_figure figure = {0};
    fmrsv_boxplot_draw(&figure, &plot);
    fmrsv_page_figure(page,
                      (fmrsv_caption){"bias-correlations",
                                      "What the correction does to the realized correlations",
                                      pairs_note(page, fit)},
                      &figure);
}

void fmrsv_report_bias(fmrsv_page *page, const fmrsv_fit_set *study) {
    size_t m = 0;
    while (m < study->count && !fmrsv_get_array(study->fits[m], FMRSV_ARRAY(bias_bias_scale)))
        m++;
    if (m == study->count)
        return;
    fmrsv_page_heading(page, "Bias correction");
    write_bias_constants(page, study->fits[m]);
    write_bias_changes(page, study->fits[m]);
}

/* Empty if the fit did not keep this pair. */
static fmrsv_values correlation_of(const fmrsv_dataset *fit, const char *pair) {
    return FMRSV_SLICE(fit, paths_correlation, FMRSV_ALL,
                       fmrsv_axis_find(fit, FMRSV_AXIS(paths_pair), pair));
}

static void write_bands(fmrsv_page *page, const fmrsv_fit_set *study) {
    const fmrsv_band_handle band = FMRSV_BAND(paths_featured_correlation);
    const fmrsv_axis_handle axis = FMRSV_AXIS(paths_featured_pair);
    fmrsv_figure figure = {.columns = study->count > 1 ? study->count : 0};
    fmrsv_fit_keys(&figure, study, FMRSV_KEY_BAND);
    /* Pair by pair, so that the models stand side by side. */
    for (size_t i = 0; i < FMRSV_MAX_FEATURED_PAIRS * study->count; i++) {
        const fmrsv_dataset *fit = study->fits[i % study->count];
        const char *pair = fmrsv_axis_label(fit, axis, i / study->count);
        if (!*pair)
            continue;
        const fmrsv_range range = fmrsv_band_range(study, band, axis, pair);
        const fmrsv_line line = fmrsv_fit_band(fit, band, i / study->count);
        const fmrsv_plot plot = {.title =
                                     fmrsv_page_format(page, "%s, %s", pair, fmrsv_fit_model(fit)),
                                 .units = "correlation",
                                 .calendar = fmrsv_axis_calendar(fit, FMRSV_AXIS(paths_date)),
                                 .include = FMRSV_LEVELS(range.low, range.high),
                                 .rough = true};
        fmrsv_plot_draw(&figure, &plot, &line, 1);
    }
    const fmrsv_caption caption = {
        "correlations", "Dynamic correlations",
        "Posterior means and 95% bands. The job names the pairs in report.pairs."};
    fmrsv_page_figure(page, caption, &figure);
}

static void write_overlays(fmrsv_page *page, const fmrsv_fit_set *study) {
    const fmrsv_dataset *first = study->fits[0];
    fmrsv_figure figure = {0};
    fmrsv_fit_keys(&figure, study, FMRSV_KEY_LINE);
    for (size_t i = 0; i < fmrsv_axis_length(first, FMRSV_AXIS(paths_featured_pair)); i++) {
        const fmrsv_plot plot = {.title =
                                     fmrsv_axis_label(first, FMRSV_AXIS(paths_featured_pair), i),
                                 .units = "correlation",
                                 .calendar = fmrsv_axis_calendar(first, FMRSV_AXIS(paths_date)),
                                 .rough = true};
        fmrsv_line lines[FMRSV_MODEL_COUNT];
        for (size_t m = 0; m < study->count; m++)
            lines[m] = (fmrsv_line){.values = correlation_of(study->fits[m], plot.title),
                                    .ink = fmrsv_fit_ink(study->fits[m])};
        fmrsv_plot_draw(&figure, &plot, lines, study->count);
    }
    fmrsv_page_figure(page,
                      (fmrsv_caption){"correlation-means", "The models' mean correlations together",
                                      "Where models agree, the first hides the others."},
                      &figure);
}

static void write_differences(fmrsv_page *page, const fmrsv_fit_set *study) {
    const fmrsv_dataset *first = study->fits[0];
    fmrsv_ink inks[FMRSV_MODEL_COUNT];
    fmrsv_boxplot plot = {.title = fmrsv_page_format(page, "Less %s", fmrsv_fit_model(first)),
                          .units = "difference in correlation",
                          .groups = study->count - 1,
                          .inks = inks};
    fmrsv_box *boxes = begin_boxes(page, first, FMRSV_AXIS(paths_pair), &plot);
    fmrsv_figure figure = {0};
    for (size_t k = 0; k < plot.groups; k++) {
        const fmrsv_dataset *other = study->fits[k + 1];
        inks[k] = fmrsv_fit_ink(other);
        fmrsv_figure_key(
            &figure, FMRSV_KEY_BOX, inks[k],
            fmrsv_page_format(page, "%s less %s", fmrsv_fit_model(other), fmrsv_fit_model(first)));
        for (size_t i = 0; i < plot.rows; i++) {
            const fmrsv_values difference =
                fmrsv_values_difference(correlation_of(other, plot.labels[i]),
                                        correlation_of(first, plot.labels[i]), &page->pool);
            boxes[i * plot.groups + k] = fmrsv_box_of(difference, &page->pool);
        }
    }
    fmrsv_boxplot_draw(&figure, &plot);
    fmrsv_page_figure(page,
                      (fmrsv_caption){"correlation-differences",
                                      "Differences between the models' mean correlations",
                                      pairs_note(page, first)},
                      &figure);
}

/* The part of a daily series that falls in the fit's period. */
static fmrsv_values during(const fmrsv_dataset *fit, size_t period, fmrsv_values series) {
    const fmrsv_calendar days = fmrsv_axis_calendar(fit, FMRSV_AXIS(paths_date));
    const double from = FMRSV_VALUE(fit, periods_first_day, period);
    const double to = FMRSV_VALUE(fit, periods_last_day, period);
    size_t first = 0, end = 0;
    for (size_t t = 0; t < days.count && t < series.count; t++) {
        first += days.items[t] < from;
        end += days.items[t] <= to;
    }
    if (first >= end)
        return (fmrsv_values){0};
    return (fmrsv_values){series.values + first * series.stride, series.stride, end - first};
}

static fmrsv_date_text day_of(const fmrsv_dataset *fit, fmrsv_array_handle array, size_t period) {
    const double day = fmrsv_get_value(fit, array, FMRSV_AT(period));
    return fabs(day) < 3e6 ? fmrsv_date_iso((fmrsv_date)day) : (fmrsv_date_text){"?"};
}

static const char *period_text(fmrsv_page *page, const fmrsv_dataset *fit, size_t period) {
    return fmrsv_page_format(page, "%s to %s",
                             day_of(fit, FMRSV_ARRAY(periods_first_day), period).text,
                             day_of(fit, FMRSV_ARRAY(periods_last_day), period).text);
}

static const char *periods_note(fmrsv_page *page, const fmrsv_dataset *fit, const char *before) {
    const size_t periods = fmrsv_axis_length(fit, FMRSV_AXIS(periods_period));
    const char *list = "";
    for (size_t k = 0; k < periods; k++) {
        const char *item =
            fmrsv_page_format(page, "%s (%s)", fmrsv_axis_label(fit, FMRSV_AXIS(periods_period), k),
                              period_text(page, fit, k));
        list = fmrsv_page_list(page, list, item, k, periods);
    }
    return fmrsv_page_format(page, "%s The job names the periods in report.periods: %s.", before,
                             list);
}

static void write_period_boxes(fmrsv_page *page, const fmrsv_fit_set *study) {
    const fmrsv_dataset *first = study->fits[0];
    fmrsv_ink inks[FMRSV_MODEL_COUNT];
    for (size_t m = 0; m < study->count; m++)
        inks[m] = fmrsv_fit_ink(study->fits[m]);
    fmrsv_figure figure = {0};
    fmrsv_fit_keys(&figure, study, FMRSV_KEY_BOX);
    for (size_t i = 0; i < fmrsv_axis_length(first, FMRSV_AXIS(paths_featured_pair)); i++) {
        fmrsv_boxplot plot = {.title = fmrsv_axis_label(first, FMRSV_AXIS(paths_featured_pair), i),
                              .units = "correlation",
                              .groups = study->count,
                              .inks = inks};
        fmrsv_box *boxes = begin_boxes(page, first, FMRSV_AXIS(periods_period), &plot);
        for (size_t m = 0; m < plot.groups; m++) {
            const fmrsv_values daily = correlation_of(study->fits[m], plot.title);
            for (size_t k = 0; k < plot.rows; k++)
                boxes[k * plot.groups + m] = fmrsv_box_of(during(first, k, daily), &page->pool);
        }
        fmrsv_boxplot_draw(&figure, &plot);
    }
    fmrsv_page_figure(page,
                      (fmrsv_caption){"period-boxes", "Mean correlations, period by period",
                                      periods_note(page, first, FMRSV_BOX_NOTE)},
                      &figure);
}

/* One scale for all models and periods, which diverges only if it must. */
static fmrsv_ramp correlation_ramp(const fmrsv_fit_set *study) {
    fmrsv_range range = FMRSV_NO_RANGE;
    for (size_t m = 0; m < study->count; m++) {
        const fmrsv_array *array =
            fmrsv_get_array(study->fits[m], FMRSV_ARRAY(periods_correlation));
        for (size_t i = 0; array && i < array->size; i++)
            if (array->values[i] < 1)
                fmrsv_range_include(&range, array->values[i]);
    }
    const double limit = (floor(10 * fmax(0, fmax(-range.low, range.high))) + 1) / 10;
    if (range.low >= 0 && range.low < limit)
        return (fmrsv_ramp){{floor(10 * range.low) / 10, limit}, false};
    return (fmrsv_ramp){{-limit, limit}, true};
}

static void write_period_heatmaps(fmrsv_page *page, const fmrsv_fit_set *study) {
    fmrsv_figure figure = {
        .columns = fmrsv_axis_length(study->fits[0], FMRSV_AXIS(periods_period)) == 3 ? 3 : 0};
    fmrsv_heatmap map = {.ramp = correlation_ramp(study)};
    fmrsv_ramp_key(&figure, map.ramp, "correlation");
    for (size_t m = 0; m < study->count; m++) {
        const fmrsv_dataset *fit = study->fits[m];
        map.array = fmrsv_get_array(fit, FMRSV_ARRAY(periods_correlation));
        for (map.matrix = 0; map.matrix < fmrsv_axis_length(fit, FMRSV_AXIS(periods_period));
             map.matrix++) {
            map.title =
                fmrsv_page_format(page, "%s, %s: %s", fmrsv_fit_model(fit),
                                  fmrsv_axis_label(fit, FMRSV_AXIS(periods_period), map.matrix),
                                  period_text(page, fit, map.matrix));
            fmrsv_heatmap_draw(&figure, &map);
        }
    }
    const fmrsv_caption caption = {"period-heatmaps", "All the correlations, period by period",
                                   "Posterior means, averaged over the days of each period."};
    fmrsv_page_figure(page, caption, &figure);
}

void fmrsv_report_correlations(fmrsv_page *page, const fmrsv_fit_set *study) {
    if (!fmrsv_axis_length(study->fits[0], FMRSV_AXIS(paths_pair)))
        return;
    fmrsv_page_heading(page, "Correlations");
    write_bands(page, study);
    if (study->count > 1) {
        write_overlays(page, study);
        write_differences(page, study);
    }
    write_period_boxes(page, study);
    write_period_heatmaps(page, study);
}
