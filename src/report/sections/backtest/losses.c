/* The figures of the losses by which a backtest compares its forecasters. */
#include "report/sections/backtest/panels.h"

void fmrsv_report_variances(fmrsv_page *page, const fmrsv_dataset *data) {
    fmrsv_figure figure = {0};
    const fmrsv_model_lines lines = fmrsv_begin_lines(page, data, &figure, true, SIZE_MAX);
    const fmrsv_ranking drawn = fmrsv_drawn_portfolios(page, data);
    for (size_t i = 0; i < drawn.count; i++) {
        const size_t k = drawn.positions[i];
        for (size_t m = 0; m < lines.count; m++)
            lines.items[m].values =
                FMRSV_SLICE(data, cumulative_realized_variance, m, k, FMRSV_ALL);
        const fmrsv_plot plot = {.title = fmrsv_portfolio_title(page, data, k),
                                 .units = "cumulative variance (%²)",
                                 .calendar = fmrsv_axis_calendar(data, FMRSV_AXIS(date)),
                                 .include = FMRSV_LEVELS(0)};
        fmrsv_plot_draw(&figure, &plot, lines.items, lines.count);
    }
    const fmrsv_caption caption = {"cumulative-variance", "Cumulative realized variance",
                                   fmrsv_page_format(page,
                                                     "The running sum of w′Ww, for the weights w "
                                                     "chosen the day before and the day's realized "
                                                     "covariance W. Lower is better.%s",
                                                     fmrsv_targets_note(data))};
    fmrsv_page_figure(page, caption, &figure);
}

typedef struct {
    const char *label;
    fmrsv_array_handle array;
    const char *units;
    double sign;
    size_t portfolio; /* SIZE_MAX for a variable without that axis */
} daily_loss;

static fmrsv_values loss_series(const fmrsv_dataset *data, const daily_loss *loss, size_t model) {
    if (loss->portfolio == SIZE_MAX)
        return fmrsv_get_slice(data, loss->array, FMRSV_AT(model, FMRSV_ALL));
    return fmrsv_get_slice(data, loss->array, FMRSV_AT(model, loss->portfolio, FMRSV_ALL));
}

/* Flat over the days that are left out, and empty if all are. */
static fmrsv_values excess_loss(fmrsv_page *page, const fmrsv_dataset *data, const daily_loss *loss,
                                size_t model, size_t benchmark) {
    const fmrsv_values compared = FMRSV_SLICE(data, compared, FMRSV_ALL);
    const fmrsv_values excess = fmrsv_values_difference(
        loss_series(data, loss, model), loss_series(data, loss, benchmark), &page->pool);
    double *sums = FMRSV_NEW(&page->pool, double, excess.count), sum = 0;
    for (size_t t = 0; sums && t < excess.count; t++) {
        if (fmrsv_values_at(compared, t) == 1 && isfinite(excess.values[t]))
            sum += loss->sign * excess.values[t];
        sums[t] = sum;
    }
    const bool drawn = sums && model != benchmark && fmrsv_values_known(excess);
    return (fmrsv_values){sums, 1, drawn ? excess.count : 0};
}

void fmrsv_report_loss_curves(fmrsv_page *page, const fmrsv_dataset *data) {
    const daily_loss losses[] = {
        {fmrsv_deciding_portfolio(data), FMRSV_ARRAY(realized_variance), "excess variance (%²)", 1,
         fmrsv_chief_portfolio(data)},
        {"qlike", FMRSV_ARRAY(qlike), "excess loss", 1, SIZE_MAX},
        {"frobenius", FMRSV_ARRAY(frobenius), "excess loss (%²)", 1, SIZE_MAX},
        {"log-score", FMRSV_ARRAY(log_density), "excess loss (nats)", -1, SIZE_MAX},
    };
    const size_t benchmark = fmrsv_benchmark_of(data);
    const char *name = fmrsv_backtest_model(data, benchmark);
    fmrsv_figure figure = {0};
    const fmrsv_model_lines lines = fmrsv_begin_lines(page, data, &figure, true, benchmark);
    for (const daily_loss *loss = losses; loss < losses + FMRSV_COUNT(losses); loss++) {
        size_t points = 0;
        for (size_t m = 0; m < lines.count; m++) {
            lines.items[m].values = excess_loss(page, data, loss, m, benchmark);
            points += lines.items[m].values.count;
        }
        const fmrsv_plot plot = {
            .title = fmrsv_page_format(page, "%s, less %s",
                                       fmrsv_criterion_title(page, loss->label), name),
            .units = loss->units,
            .calendar = fmrsv_axis_calendar(data, FMRSV_AXIS(date)),
            .rules = FMRSV_LEVELS(0)};
        if (points)
            fmrsv_plot_draw(&figure, &plot, lines.items, lines.count);
    }
    const fmrsv_caption caption = {
        "cumulative-loss",
        fmrsv_page_format(page, "Cumulative loss against the benchmark, %s", name),
        "A line falls while its model forecasts better than the benchmark."};
    fmrsv_page_figure(page, caption, &figure);
}
