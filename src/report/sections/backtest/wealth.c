/* What became of the money: wealth, and its falls. */
#include "report/portfolio_tables.h"
#include "report/sections/backtest/panels.h"

static const fmrsv_ink naive_ink = {"#88ccee", NULL};

/* Without rebalancing, the forecasts' returns are compounded as if they followed each other. The
 * curve is flat over those that do not count, and empty if none does. */
static fmrsv_values wealth_of(fmrsv_page *page, const fmrsv_dataset *data, size_t model,
                              size_t portfolio) {
    if (fmrsv_portfolios_were_held(data))
        return FMRSV_SLICE(data, wealth, model, portfolio, FMRSV_ALL);
    const fmrsv_values returns = FMRSV_SLICE(data, net_return, model, portfolio, FMRSV_ALL);
    double *wealth = FMRSV_NEW(&page->pool, double, returns.count), sum = 0;
    for (size_t t = 0; wealth && t < returns.count; t++) {
        sum += isnan(fmrsv_values_at(returns, t)) ? 0 : fmrsv_values_at(returns, t);
        wealth[t] = exp(sum / 100);
    }
    return (fmrsv_values){wealth, 1, wealth && fmrsv_values_known(returns) ? returns.count : 0};
}

/* Below zero, as such a curve is drawn. */
static fmrsv_values drawdown_of(fmrsv_page *page, const fmrsv_dataset *data, size_t model,
                                size_t portfolio) {
    const fmrsv_values wealth = wealth_of(page, data, model, portfolio);
    double *falls = FMRSV_NEW(&page->pool, double, wealth.count), peak = 1;
    for (size_t t = 0; falls && t < wealth.count; t++) {
        peak = fmax(peak, fmrsv_values_at(wealth, t));
        falls[t] = 100 * (fmrsv_values_at(wealth, t) / peak - 1);
    }
    return (fmrsv_values){falls, 1, falls ? wealth.count : 0};
}

typedef struct {
    fmrsv_values (*of)(fmrsv_page *page, const fmrsv_dataset *data, size_t model, size_t portfolio);
    const char *units;
    double start;
    fmrsv_caption caption;
} curve;

/* Equal weights are drawn beside each portfolio that is, like them, fully invested. */
static void write_curves(fmrsv_page *page, const fmrsv_dataset *data, const curve *kind) {
    const size_t models = fmrsv_axis_length(data, FMRSV_AXIS(model));
    const size_t equal = fmrsv_axis_find(data, FMRSV_AXIS(portfolio), "equal");
    const fmrsv_ranking drawn = fmrsv_drawn_portfolios(page, data);
    const fmrsv_line naive = {kind->of(page, data, 0, equal), .ink = naive_ink};
    fmrsv_figure figure = {0};
    const fmrsv_model_lines of_models = fmrsv_begin_lines(page, data, &figure, false, SIZE_MAX);
    if (naive.values.count)
        fmrsv_figure_key(&figure, FMRSV_KEY_LINE, naive_ink, "equal weights");
    fmrsv_line *lines = FMRSV_NEW(&page->pool, fmrsv_line, models + 1);
    for (size_t i = 0; lines && i < drawn.count; i++) {
        const size_t k = drawn.positions[i];
        bool known = false;
        for (size_t m = 0; m < of_models.count; m++) {
            lines[m] = (fmrsv_line){kind->of(page, data, m, k), .ink = of_models.items[m].ink};
            known = known || fmrsv_values_known(lines[m].values);
        }
        lines[models] = naive;
        const fmrsv_plot plot = {
            .title = fmrsv_portfolio_title(page, data, k),
            .units = kind->units,
            .calendar = fmrsv_axis_calendar(
                data, fmrsv_portfolios_were_held(data) ? FMRSV_AXIS(day) : FMRSV_AXIS(date)),
            .rules = FMRSV_LEVELS(kind->start),
            .rough = true};
        const bool invested = !fmrsv_target_of(fmrsv_axis_label(data, FMRSV_AXIS(portfolio), k));
        if (known)
            fmrsv_plot_draw(&figure, &plot, lines, models + (invested ? 1 : 0));
    }
    fmrsv_page_figure(page, kind->caption, &figure);
}

void fmrsv_report_wealth(fmrsv_page *page, const fmrsv_dataset *data) {
    const char *note = fmrsv_page_format(
        page, "The value of 1 invested at the start, after costs of %g basis points.%s %s",
        fmrsv_get_number(data, FMRSV_NUMBER(cost_basis_points)), fmrsv_targets_note(data),
        fmrsv_sampling_caveat(data));
    write_curves(page, data, &(curve){wealth_of, "wealth", 1, {"wealth", "Wealth", note}});
    write_curves(page, data,
                 &(curve){drawdown_of,
                          "percent",
                          0,
                          {"drawdown", "Drawdown", "How far wealth is below its peak so far."}});
}
