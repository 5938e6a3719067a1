/* The risk that was forecast, against that which came. */
#include "base/numeric/dense.h"
#include "report/portfolio_tables.h"
#include "report/sections/backtest/panels.h"

enum { QUARTER = 63, FEWEST_POINTS = 5 };

static const fmrsv_ink real_ink = {"#9aa3ad", NULL}, violation_ink = {"#cf222e", NULL};

/* The deciding portfolio of one model, as variances over a forecast's horizon. NaN is a gap. */
typedef struct {
    fmrsv_calendar calendar;
    double *real, *forecast;
} variances;

/* Each day that a portfolio was held, against the forecast of its last rebalancing. */
static void fill_from_wealth(const fmrsv_dataset *data, size_t model, variances *self) {
    const size_t k = fmrsv_chief_portfolio(data);
    const fmrsv_calendar dates = fmrsv_axis_calendar(data, FMRSV_AXIS(date));
    const fmrsv_values wealth = FMRSV_SLICE(data, wealth, model, k, FMRSV_ALL);
    for (size_t t = 0, last = 0; t < self->calendar.count; t++) {
        while (last + 1 < dates.count && dates.items[last + 1] <= self->calendar.items[t])
            last++;
        const double y =
            100 * log(fmrsv_values_at(wealth, t) / (t ? fmrsv_values_at(wealth, t - 1) : 1));
        self->real[t] = fmrsv_horizon_of(data) * y * y;
        self->forecast[t] = FMRSV_VALUE(data, forecast_variance, model, k, last);
    }
}

static void fill_from_returns(const fmrsv_dataset *data, size_t model, variances *self) {
    const size_t k = fmrsv_chief_portfolio(data);
    for (size_t t = 0; t < self->calendar.count; t++) {
        self->real[t] = pow(FMRSV_VALUE(data, portfolio_return, model, k, t), 2);
        self->forecast[t] = FMRSV_VALUE(data, forecast_variance, model, k, t);
    }
}

/* In place, from the end back: annual volatilities over the `span` points up to each. Both use the
 * points at which both are known, if those are at least half. */
static void roll(const fmrsv_dataset *data, variances *self, size_t span) {
    for (size_t t = self->calendar.count; t-- > 0;) {
        double real = 0, forecast = 0, count = 0;
        for (size_t i = 0; i < span && t + 1 >= span; i++)
            if (isfinite(self->real[t - i] + self->forecast[t - i])) {
                real += self->real[t - i];
                forecast += self->forecast[t - i];
                count++;
            }
        count = 2 * count >= (double)span ? count : NAN;
        self->real[t] = fmrsv_annual_volatility(data, real / count);
        self->forecast[t] = fmrsv_annual_volatility(data, forecast / count);
    }
}

/* Panels that share one scale, so that models can be compared. */
typedef struct {
    const char *title;
    fmrsv_line lines[3];
} panel;

static void draw_panels(fmrsv_figure *figure, fmrsv_plot plot, const panel *panels, size_t count) {
    fmrsv_range range = {0, 0};
    for (size_t i = 0; i < count * FMRSV_COUNT(panels->lines); i++)
        fmrsv_range_cover(&range, panels[i / 3].lines[i % 3].values);
    plot.include = FMRSV_LEVELS(range.low, range.high);
    for (const panel *one = panels; one < panels + count; one++) {
        plot.title = one->title;
        if (fmrsv_values_known(one->lines[1].values))
            fmrsv_plot_draw(figure, &plot, one->lines, FMRSV_COUNT(one->lines));
    }
}

static const char *chief_title(fmrsv_page *page, const fmrsv_dataset *data, const char *subject) {
    return fmrsv_page_format(
        page, "%s: %s", fmrsv_portfolio_title(page, data, fmrsv_chief_portfolio(data)), subject);
}

void fmrsv_report_rolling_volatility(fmrsv_page *page, const fmrsv_dataset *data) {
    const bool held = fmrsv_portfolios_were_held(data);
    const fmrsv_calendar days =
        fmrsv_axis_calendar(data, held ? FMRSV_AXIS(day) : FMRSV_AXIS(date));
    const size_t span = fmrsv_min_size(days.count / 4, QUARTER);
    const size_t models = span < FEWEST_POINTS ? 0 : fmrsv_axis_length(data, FMRSV_AXIS(model));
    panel *panels = FMRSV_NEW(&page->pool, panel, models);
    double *values = FMRSV_NEW(&page->pool, double, 2 * models * days.count);
    if (!panels || !values)
        return;
    for (size_t m = 0; m < models; m++) {
        variances found = {days, values + 2 * m * days.count, values + (2 * m + 1) * days.count};
        (held ? fill_from_wealth : fill_from_returns)(data, m, &found);
        roll(data, &found, span);
        panels[m] = (panel){fmrsv_backtest_model(data, m),
                            {{{found.real, 1, days.count}, .ink = real_ink},
                             {{found.forecast, 1, days.count}, .ink = {FMRSV_TEXT_COLOUR, NULL}}}};
    }
    fmrsv_figure figure = {0};
    fmrsv_figure_key(&figure, FMRSV_KEY_LINE, (fmrsv_ink){FMRSV_TEXT_COLOUR, NULL}, "forecast");
    fmrsv_figure_key(&figure, FMRSV_KEY_LINE, real_ink, "real");
    draw_panels(&figure, (fmrsv_plot){.units = "percent a year", .calendar = days}, panels, models);
    const fmrsv_caption caption = {
        "rolling-volatility", chief_title(page, data, "real and forecast volatility"),
        fmrsv_page_format(page,
                          "Each is a root mean square over the last %zu %s. Where the real line is "
                          "above the forecast, the portfolio was riskier than it seemed.",
                          span, held ? "days" : "forecasts")};
    fmrsv_page_figure(page, caption, &figure);
}

static panel violations_of(fmrsv_page *page, const fmrsv_dataset *data, size_t model) {
    const size_t k = fmrsv_chief_portfolio(data);
    const fmrsv_values returns = FMRSV_SLICE(data, portfolio_return, model, k, FMRSV_ALL);
    double *bound = FMRSV_NEW(&page->pool, double, returns.count);
    double *beyond = FMRSV_NEW(&page->pool, double, returns.count);
    const size_t count = bound && beyond ? returns.count : 0;
    for (size_t t = 0; t < count; t++) {
        bound[t] = -FMRSV_VALUE(data, value_at_risk, model, k, 0, t);
        beyond[t] = fmrsv_values_at(returns, t) < bound[t] ? fmrsv_values_at(returns, t) : NAN;
    }
    const fmrsv_shown rate =
        fmrsv_show_number(FMRSV_VALUE(data, violation_rate, model, k, 0), FMRSV_SHOW_SHARE);
    return (panel){fmrsv_page_format(page, "%s%s%s%s", fmrsv_backtest_model(data, model),
                                     *rate.text ? ": " : "", rate.text,
                                     *rate.text ? " beyond" : ""),
                   {{{beyond, 1, count}, .ink = violation_ink, .dots = true},
                    {{bound, 1, count}, .ink = {FMRSV_TEXT_COLOUR, NULL}},
                    {returns, .ink = real_ink}}};
}

void fmrsv_report_violations(fmrsv_page *page, const fmrsv_dataset *data) {
    const size_t models = fmrsv_axis_length(data, FMRSV_AXIS(model));
    const double level = 100 * fmrsv_risk_level(data, 0);
    panel *panels = FMRSV_NEW(&page->pool, panel, models);
    if (!panels || isnan(level))
        return;
    for (size_t m = 0; m < models; m++)
        panels[m] = violations_of(page, data, m);
    fmrsv_figure figure = {0};
    fmrsv_figure_key(&figure, FMRSV_KEY_LINE, real_ink, "return");
    fmrsv_figure_key(&figure, FMRSV_KEY_LINE, (fmrsv_ink){FMRSV_TEXT_COLOUR, NULL},
                     fmrsv_page_format(page, "%g%% value at risk", level));
    fmrsv_figure_key(&figure, FMRSV_KEY_DOT, violation_ink, "loss beyond it");
    const fmrsv_plot plot = {
        .units = "percent", .calendar = fmrsv_axis_calendar(data, FMRSV_AXIS(date)), .rough = true};
    draw_panels(&figure, plot, panels, models);
    const fmrsv_caption caption = {
        "violations", chief_title(page, data, "returns against their value at risk"),
        fmrsv_page_format(
            page,
            "If the forecasts are right, %g%% of the returns lie below the line, and not in runs.",
            level)};
    fmrsv_page_figure(page, caption, &figure);
}
