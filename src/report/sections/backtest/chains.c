/* A backtest's chains, window by window: their estimates and their convergence. */
#include "report/sections/sections.h"

#include "job/sections/model.h"
#include "report/symbol.h"
#include "sampler/posterior.h"

/* The forecasters that have chains of their own; those that borrow another's would repeat it. */
typedef struct {
    size_t count;
    size_t positions[FMRSV_MODEL_COUNT];
} sampled;

static sampled sampled_models(const fmrsv_dataset *data) {
    sampled found = {0};
    bool seen[FMRSV_MODEL_COUNT] = {false};
    for (size_t m = 0; m < fmrsv_axis_length(data, FMRSV_AXIS(model)); m++) {
        const fmrsv_forecaster *forecaster = fmrsv_forecaster_find(fmrsv_backtest_model(data, m));
        const fmrsv_model *model = forecaster ? forecaster->model : NULL;
        if (!model || seen[model->id])
            continue;
        const size_t own = fmrsv_axis_find(data, FMRSV_AXIS(model), model->name);
        found.positions[found.count++] = own < fmrsv_axis_length(data, FMRSV_AXIS(model)) ? own : m;
        seen[model->id] = true;
    }
    return found;
}

static void add_keys(fmrsv_figure *figure, const fmrsv_dataset *data, const sampled *models,
                     fmrsv_key_shape shape, bool dashed) {
    for (size_t i = 0; i < models->count; i++)
        fmrsv_figure_key(figure, shape, fmrsv_backtest_ink(data, models->positions[i], dashed),
                         fmrsv_backtest_model(data, models->positions[i]));
}

static void draw_parameter(fmrsv_figure *figure, const fmrsv_dataset *data, const sampled *models,
                           size_t parameter, const char *title) {
    fmrsv_line lines[FMRSV_MODEL_COUNT];
    bool known = false;
    for (size_t i = 0; i < models->count; i++) {
        const size_t m = models->positions[i];
        lines[i] = (fmrsv_line){FMRSV_SLICE(data, posterior_mean, m, FMRSV_ALL, parameter),
                                FMRSV_SLICE(data, posterior_lower, m, FMRSV_ALL, parameter),
                                FMRSV_SLICE(data, posterior_upper, m, FMRSV_ALL, parameter),
                                .ink = fmrsv_backtest_ink(data, m, true)};
        known = known || fmrsv_values_known(lines[i].values);
    }
    const fmrsv_plot plot = {.symbol = fmrsv_axis_label(data, FMRSV_AXIS(parameter), parameter),
                             .title = title,
                             .calendar = fmrsv_axis_calendar(data, FMRSV_AXIS(date))};
    if (known)
        fmrsv_plot_draw(figure, &plot, lines, models->count);
}

static void write_parameters(fmrsv_page *page, const fmrsv_dataset *data, const sampled *models) {
    const size_t assets = fmrsv_axis_length(data, FMRSV_AXIS(asset));
    fmrsv_figure common = {0}, own = {0};
    add_keys(&common, data, models, FMRSV_KEY_BAND, true);
    add_keys(&own, data, models, FMRSV_KEY_BAND, true);
    for (size_t i = 0; i < fmrsv_axis_length(data, FMRSV_AXIS(parameter)); i++) {
        const char *label = fmrsv_axis_label(data, FMRSV_AXIS(parameter), i);
        const size_t asset = fmrsv_parameter_index(label) - 1;
        if (fmrsv_parameter_is_common(label, assets))
            draw_parameter(&common, data, models, i, fmrsv_parameter_meaning(label));
        else if (asset < FMRSV_SHOWN_ASSETS)
            draw_parameter(&own, data, models, i,
                           fmrsv_page_format(page, "%s, %s", fmrsv_parameter_meaning(label),
                                             fmrsv_axis_label(data, FMRSV_AXIS(asset), asset)));
    }
    const char *note = "Posterior means and 95% intervals, by the day that each window forecasts.";
    fmrsv_page_figure(
        page,
        (fmrsv_caption){"parameters", "Parameters of the factors, and δ, across windows", note},
        &common);
    note = fmrsv_page_format(page, "%s%s", note, fmrsv_shown_assets_note(page, assets));
    page->folded = true;
    fmrsv_page_figure(
        page, (fmrsv_caption){"asset-parameters", "Parameters of the assets across windows", note},
        &own);
}

static void write_convergence(fmrsv_page *page, const fmrsv_dataset *data, const sampled *models) {
    const struct {
        fmrsv_array_handle array;
        const char *title, *units;
        double limit, origin;
    } panels[] = {
        {FMRSV_ARRAY(min_ess), "Smallest effective sample size", "draws", FMRSV_SMALLEST_ESS, 0},
        {FMRSV_ARRAY(max_rhat), "Largest R-hat", "R-hat", FMRSV_LARGEST_RHAT, 1},
        {FMRSV_ARRAY(draws), "Draws kept from each chain", "draws", NAN, 0},
    };
    fmrsv_figure figure = {0};
    add_keys(&figure, data, models, FMRSV_KEY_LINE, false);
    for (size_t k = 0; k < FMRSV_COUNT(panels); k++) {
        fmrsv_line lines[FMRSV_MODEL_COUNT];
        for (size_t i = 0; i < models->count; i++)
            lines[i] =
                (fmrsv_line){.values = fmrsv_get_slice(data, panels[k].array,
                                                       FMRSV_AT(models->positions[i], FMRSV_ALL)),
                             .ink = fmrsv_backtest_ink(data, models->positions[i], false)};
        const fmrsv_plot plot = {.title = panels[k].title,
                                 .units = panels[k].units,
                                 .calendar = fmrsv_axis_calendar(data, FMRSV_AXIS(date)),
                                 .rules = FMRSV_LEVELS(panels[k].limit),
                                 .include = FMRSV_LEVELS(panels[k].origin),
                                 .rough = true};
        fmrsv_plot_draw(&figure, &plot, lines, models->count);
    }
    const fmrsv_caption caption = {"convergence", "Convergence by window",
                                   "Over the parameters and the forecast. The dark lines are the "
                                   "limits within which a chain counts as converged."};
    fmrsv_page_figure(page, caption, &figure);
}

static void add_count(fmrsv_table *table, fmrsv_values series, double value) {
    fmrsv_table_number(table, (double)fmrsv_values_count(series, value));
}

static void write_chain_table(fmrsv_page *page, const fmrsv_dataset *data, const sampled *models) {
    static const fmrsv_column columns[] = {
        {"model", "model", FMRSV_SHOW_TEXT},
        {"converged", "converged", FMRSV_SHOW_COUNT},
        {"not_converged", "not converged", FMRSV_SHOW_COUNT},
        {"failed", "failed", FMRSV_SHOW_COUNT},
        {"min_ess", "smallest ESS", FMRSV_SHOW_COUNT},
        {"max_rhat", "largest R-hat", FMRSV_SHOW_THOUSANDTHS},
        {"median_draws", "median draws", FMRSV_SHOW_COUNT},
    };
    const struct {
        fmrsv_array_handle array;
        double probability;
    } quantiles[] = {
        {FMRSV_ARRAY(min_ess), 0}, {FMRSV_ARRAY(max_rhat), 1}, {FMRSV_ARRAY(draws), 0.5}};
    fmrsv_table table = {0};
    fmrsv_table_columns(&table, columns, FMRSV_COUNT(columns));
    for (size_t i = 0; i < models->count; i++) {
        const size_t m = models->positions[i];
        fmrsv_table_text(&table, fmrsv_backtest_model(data, m));
        add_count(&table, FMRSV_SLICE(data, converged, m, FMRSV_ALL), 1);
        add_count(&table, FMRSV_SLICE(data, converged, m, FMRSV_ALL), 0);
        add_count(&table, FMRSV_SLICE(data, failed, m, FMRSV_ALL), 1);
        for (size_t k = 0; k < FMRSV_COUNT(quantiles); k++) {
            const fmrsv_values values =
                fmrsv_get_slice(data, quantiles[k].array, FMRSV_AT(m, FMRSV_ALL));
            fmrsv_table_number(&table,
                               fmrsv_values_quantile(fmrsv_values_sorted(values, &page->pool),
                                                     quantiles[k].probability));
        }
    }
    fmrsv_page_table(page, (fmrsv_caption){"chains", "The windows of each model", NULL}, &table);
}

void fmrsv_report_windows(fmrsv_page *page, const fmrsv_dataset *data) {
    const sampled models = sampled_models(data);
    if (!models.count)
        return;
    fmrsv_page_heading(page, "Parameters");
    write_parameters(page, data, &models);
    fmrsv_page_heading(page, "Convergence");
    write_chain_table(page, data, &models);
    write_convergence(page, data, &models);
}
