/* The draws of fitted models: each chain's trace, and its density beside it. */
#include "report/sections/sections.h"

#include <stdlib.h>
#include <string.h>

#include "base/numeric/dense.h"
#include "report/fit_tables.h"
#include "report/symbol.h"

enum { TRACE_POINTS = 250, SLOWEST_SHOWN = 2, DENSITY_POINTS = 64, MOST_CHAINS = 8 };

/* The draws of the summary's parameter, as they lie in the group `posterior`. */
static fmrsv_values draws_of(const fmrsv_dataset *fit, const char *label, size_t chain) {
    const char *comma = strchr(label, ',');
    const size_t row = fmrsv_parameter_index(label),
                 column = comma ? strtoul(comma + 1, NULL, 10) : 1;
    return fmrsv_array_slice(fmrsv_get_draws(fit, label),
                             FMRSV_AT(chain, FMRSV_ALL, row ? row - 1 : 0, column - 1));
}

typedef struct {
    size_t chains, thinning;
    fmrsv_line lines[MOST_CHAINS];
} traces;

/* The first chain has the model's colour, and no other has any model's. */
static traces begin_traces(fmrsv_page *page, const fmrsv_dataset *fit, fmrsv_figure *figure) {
    const char *const colours[] = {fmrsv_fit_ink(fit).colour,
                                   "#3a3a3a",
                                   "#b0b0b0",
                                   "#ddcc77",
                                   "#b9a5d6",
                                   "#a6d8c8",
                                   "#e8b4a8",
                                   "#707070"};
    traces self = {
        fmrsv_min_size(fmrsv_axis_length(fit, FMRSV_AXIS(posterior_chain)), FMRSV_COUNT(colours)),
        .thinning = fmrsv_max_size(
            1, (fmrsv_axis_length(fit, FMRSV_AXIS(posterior_draw)) + TRACE_POINTS - 1) /
                   TRACE_POINTS)};
    for (size_t c = 0; c < self.chains; c++) {
        self.lines[c].ink.colour = colours[c];
        fmrsv_figure_key(figure, FMRSV_KEY_LINE, self.lines[c].ink,
                         fmrsv_page_format(page, "chain %zu", c));
    }
    return self;
}

static void draw_trace(fmrsv_page *page, const fmrsv_dataset *fit, traces *self, size_t quantity,
                       fmrsv_figure *figure) {
    const char *label = fmrsv_axis_label(fit, FMRSV_AXIS(summary_quantity), quantity);
    const char *subject = fmrsv_fit_subject(fit, label);
    for (size_t c = 0; c < self->chains; c++) {
        const fmrsv_values all = draws_of(fit, label, c);
        self->lines[c].values = (fmrsv_values){all.values, all.stride * self->thinning,
                                               (all.count + self->thinning - 1) / self->thinning};
    }
    const fmrsv_plot plot = {.symbol = label,
                             .title =
                                 fmrsv_page_format(page, "%s%s%s", fmrsv_parameter_meaning(label),
                                                   *subject ? ", " : "", subject),
                             .thinning = self->thinning,
                             .rough = true};
    fmrsv_plot_draw(figure, &plot, self->lines, self->chains);
}

/* A normal kernel, with Silverman's width, on an even grid over the span. */
static void estimate_density(fmrsv_values sorted, fmrsv_range span, double *density) {
    const double step = (span.high - span.low) / (DENSITY_POINTS - 1), count = (double)sorted.count;
    const double spread =
        (fmrsv_values_quantile(sorted, 0.75) - fmrsv_values_quantile(sorted, 0.25)) / 1.34;
    const double width = fmax(0.9 * spread * pow(count, -0.2), step);
    for (size_t k = 0; k < DENSITY_POINTS; k++) {
        density[k] = 0;
        for (size_t d = 0; d < sorted.count; d++) {
            const double z = (span.low + (double)k * step - sorted.values[d]) / width;
            density[k] += fabs(z) < 5 ? exp(-z * z / 2) : 0;
        }
        density[k] /= count * width * sqrt(2 * M_PI);
    }
}

static void draw_density(fmrsv_page *page, const fmrsv_dataset *fit, traces *self, size_t quantity,
                         fmrsv_figure *figure) {
    const char *label = fmrsv_axis_label(fit, FMRSV_AXIS(summary_quantity), quantity);
    fmrsv_pool pool = {0};
    fmrsv_values sorted[MOST_CHAINS];
    double densities[MOST_CHAINS][DENSITY_POINTS];
    fmrsv_range span = FMRSV_NO_RANGE;
    for (size_t c = 0; c < self->chains; c++) {
        sorted[c] = fmrsv_values_sorted(draws_of(fit, label, c), &pool);
        fmrsv_range_include(&span, fmrsv_values_quantile(sorted[c], 0.001));
        fmrsv_range_include(&span, fmrsv_values_quantile(sorted[c], 0.999));
    }
    span = fmrsv_range_padded(span);
    for (size_t c = 0; c < self->chains; c++) {
        estimate_density(sorted[c], span, densities[c]);
        self->lines[c].values = (fmrsv_values){densities[c], 1, DENSITY_POINTS};
    }
    const fmrsv_plot plot = {.symbol = label,
                             .title = "Posterior density",
                             .span = span,
                             .include = FMRSV_LEVELS(0),
                             .rough = true};
    fmrsv_plot_draw(figure, &plot, self->lines, self->chains);
    page->pool.failed |= pool.failed;
    fmrsv_pool_free(&pool);
}

/* Whether an asset's parameter is among the few of them with the smallest sample size. */
static bool mixes_slowly(const fmrsv_dataset *fit, size_t quantity, size_t parameters) {
    const fmrsv_values sizes = FMRSV_SLICE(fit, summary_ess_bulk, FMRSV_ALL);
    const size_t assets = fmrsv_axis_length(fit, FMRSV_AXIS(paths_asset));
    const double size = fmrsv_values_at(sizes, quantity);
    size_t slower = 0;
    for (size_t i = 0; i < parameters && slower < SLOWEST_SHOWN; i++) {
        const double other = fmrsv_values_at(sizes, i);
        slower += (other < size || (!(other > size) && i < quantity)) &&
                  !fmrsv_parameter_is_common(fmrsv_axis_label(fit, FMRSV_AXIS(summary_quantity), i),
                                             assets);
    }
    return slower < SLOWEST_SHOWN;
}

void fmrsv_report_traces(fmrsv_page *page, const fmrsv_fit_set *study) {
    fmrsv_page_heading(page, "Traces");
    for (size_t m = 0; m < study->count; m++) {
        const fmrsv_dataset *fit = study->fits[m];
        const size_t assets = fmrsv_axis_length(fit, FMRSV_AXIS(paths_asset));
        fmrsv_figure figure = {0};
        traces self = begin_traces(page, fit, &figure);
        for (size_t i = 0, count = fmrsv_fit_parameter_count(fit); i < count; i++)
            if (fmrsv_parameter_is_common(fmrsv_axis_label(fit, FMRSV_AXIS(summary_quantity), i),
                                          assets) ||
                mixes_slowly(fit, i, count)) {
                draw_trace(page, fit, &self, i, &figure);
                draw_density(page, fit, &self, i, &figure);
            }
        const fmrsv_caption caption = {
            fmrsv_page_format(page, "traces-%s", fmrsv_fit_model(fit)),
            fmrsv_page_format(page, "%s: traces and posterior densities", fmrsv_fit_model(fit)),
            fmrsv_page_format(
                page,
                "The parameters that all assets share, and the %d of their own that mix most "
                "slowly.%s",
                SLOWEST_SHOWN,
                self.thinning > 1
                    ? fmrsv_page_format(page, " One draw in %zu is shown.", self.thinning)
                    : "")};
        page->folded = m > 0;
        fmrsv_page_figure(page, caption, &figure);
    }
}
