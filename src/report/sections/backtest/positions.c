/* What a backtest's portfolios held: their weights, where their risk came from, and the universe.
 */
#include "report/portfolio_tables.h"
#include "report/sections/backtest/panels.h"

/* The size that a model's largest weight stays within on three days in four. */
static double usual_largest_weight(fmrsv_page *page, const fmrsv_dataset *data, size_t model,
                                   size_t portfolio) {
    const size_t days = fmrsv_axis_length(data, FMRSV_AXIS(date));
    double *largest = FMRSV_NEW(&page->pool, double, days);
    for (size_t t = 0; largest && t < days; t++) {
        fmrsv_range range = FMRSV_NO_RANGE;
        fmrsv_range_cover(&range, FMRSV_SLICE(data, weights, model, portfolio, t, FMRSV_ALL));
        largest[t] = fmax(-range.low, range.high);
    }
    const fmrsv_values sorted =
        fmrsv_values_sorted((fmrsv_values){largest, 1, largest ? days : 0}, &page->pool);
    return sorted.count ? sorted.values[3 * (sorted.count - 1) / 4] : 0;
}

static void write_heatmaps(fmrsv_page *page, const fmrsv_dataset *data, size_t portfolio) {
    const size_t models = fmrsv_axis_length(data, FMRSV_AXIS(model));
    double limit = 1e-9;
    for (size_t m = 0; m < models; m++)
        limit = fmax(limit, usual_largest_weight(page, data, m, portfolio));
    fmrsv_figure figure = {.columns = models == 3 ? 3 : 0};
    fmrsv_heatmap map = {.array = fmrsv_get_array(data, FMRSV_ARRAY(weights)),
                         .calendar = fmrsv_axis_calendar(data, FMRSV_AXIS(date)),
                         .ramp = {{-limit, limit}, true}};
    fmrsv_ramp_key(&figure, map.ramp, "share of wealth");
    for (size_t m = 0; m < models; m++) {
        map.title = fmrsv_backtest_model(data, m);
        map.matrix = m * fmrsv_axis_length(data, FMRSV_AXIS(portfolio)) + portfolio;
        fmrsv_heatmap_draw(&figure, &map);
    }
    const fmrsv_caption caption = {
        fmrsv_page_format(page, "weights-%s",
                          fmrsv_axis_label(data, FMRSV_AXIS(portfolio), portfolio)),
        fmrsv_page_format(page, "%s: weights of the assets",
                          fmrsv_portfolio_title(page, data, portfolio)),
        "Blue is long and red is short; grey is a day without a forecast. The scale holds every "
        "weight of at least three days in four, and larger ones take the colour of its end. Where "
        "days are too many to draw, a column is the mean of several."};
    fmrsv_page_figure(page, caption, &figure);
}

static fmrsv_values riskfree_weights(fmrsv_page *page, const fmrsv_dataset *data, size_t model,
                                     size_t portfolio) {
    const size_t days = fmrsv_axis_length(data, FMRSV_AXIS(date));
    double *weights = FMRSV_NEW(&page->pool, double, days);
    for (size_t t = 0; weights && t < days; t++)
        weights[t] =
            1 - fmrsv_values_sum(FMRSV_SLICE(data, weights, model, portfolio, t, FMRSV_ALL));
    return (fmrsv_values){weights, 1, weights ? days : 0};
}

static void write_riskfree(fmrsv_page *page, const fmrsv_dataset *data) {
    fmrsv_figure figure = {0};
    const fmrsv_model_lines lines = fmrsv_begin_lines(page, data, &figure, false, SIZE_MAX);
    const fmrsv_ranking drawn = fmrsv_drawn_portfolios(page, data);
    for (size_t i = 0; i < drawn.count; i++) {
        const size_t k = drawn.positions[i];
        fmrsv_range range = FMRSV_NO_RANGE;
        for (size_t m = 0; m < lines.count; m++) {
            lines.items[m].values = riskfree_weights(page, data, m, k);
            fmrsv_range_cover(&range, lines.items[m].values);
        }
        const fmrsv_plot plot = {.title = fmrsv_portfolio_title(page, data, k),
                                 .units = "share of wealth",
                                 .calendar = fmrsv_axis_calendar(data, FMRSV_AXIS(date)),
                                 .rules = FMRSV_LEVELS(1),
                                 .rough = true};
        if (fmax(-range.low, range.high) > 1e-6)
            fmrsv_plot_draw(&figure, &plot, lines.items, lines.count);
    }
    const fmrsv_caption caption = {"riskfree-weight", "Weight of the risk-free asset",
                                   "Above 1 the portfolio is short of the assets on balance. "
                                   "Portfolios that are always fully invested are left out."};
    fmrsv_page_figure(page, caption, &figure);
}

static void write_weights(fmrsv_page *page, const fmrsv_dataset *data) {
    const size_t portfolios = fmrsv_axis_length(data, FMRSV_AXIS(portfolio));
    for (size_t place = 0; place < portfolios; place++) {
        const size_t k = (fmrsv_chief_portfolio(data) + place) % portfolios;
        if (fmrsv_is_naive(data, k))
            continue;
        page->folded = place > 0;
        page->filed = fmrsv_is_rescaled(data, k);
        write_heatmaps(page, data, k);
    }
}

/* Each asset's share of the deciding portfolio's forecast variance, on average over the compared
 * days. */
static fmrsv_values mean_contributions(fmrsv_page *page, const fmrsv_dataset *data, size_t model) {
    const size_t assets = fmrsv_axis_length(data, FMRSV_AXIS(asset)),
                 k = fmrsv_chief_portfolio(data);
    const fmrsv_values compared = FMRSV_SLICE(data, compared, FMRSV_ALL);
    const double days = (double)fmrsv_values_count(compared, 1);
    double *means = FMRSV_NEW(&page->pool, double, assets);
    for (size_t i = 0; means && i < assets; i++) {
        const fmrsv_values shares = FMRSV_SLICE(data, risk_contribution, model, k, FMRSV_ALL, i);
        double sum = fmrsv_values_known(shares) ? 0 : NAN;
        for (size_t t = 0; t < shares.count; t++)
            if (fmrsv_values_at(compared, t) == 1 && !isnan(fmrsv_values_at(shares, t)))
                sum += fmrsv_values_at(shares, t);
        means[i] = sum / days;
    }
    return (fmrsv_values){means, 1, means ? assets : 0};
}

static void write_contributions(fmrsv_page *page, const fmrsv_dataset *data) {
    fmrsv_figure figure = {0};
    for (size_t m = 0; m < fmrsv_axis_length(data, FMRSV_AXIS(model)); m++) {
        const fmrsv_asset_bars bars = {fmrsv_backtest_model(data, m),
                                       "percent of the forecast variance",
                                       fmrsv_get_axis(data, FMRSV_AXIS(asset)),
                                       mean_contributions(page, data, m),
                                       100,
                                       fmrsv_backtest_ink(data, m, false)};
        fmrsv_draw_largest(page, &figure, &bars);
    }
    const fmrsv_caption caption = {
        "contributions",
        fmrsv_page_format(page, "%s: where the risk came from",
                          fmrsv_portfolio_title(page, data, fmrsv_chief_portfolio(data))),
        "Each asset's mean share of the portfolio's forecast variance. One that hedges has a "
        "negative share. At minimum variance, the share is also the asset's weight."};
    fmrsv_page_figure(page, caption, &figure);
}

static void write_universe(fmrsv_page *page, const fmrsv_dataset *data) {
    const fmrsv_calendar days = fmrsv_axis_calendar(data, FMRSV_AXIS(date));
    const size_t assets = fmrsv_axis_length(data, FMRSV_AXIS(asset));
    double *sizes = FMRSV_NEW(&page->pool, double, days.count);
    for (size_t t = 0; sizes && t < days.count; t++)
        sizes[t] = (double)fmrsv_universe_size(data, t);
    const fmrsv_line line = {{sizes, 1, sizes ? days.count : 0}, .ink = {FMRSV_TEXT_COLOUR, NULL}};
    if (fmrsv_values_count(line.values, (double)assets) == days.count) {
        fmrsv_page_element(page, "p", NULL,
                           fmrsv_page_format(page, "The universe had all %s throughout.",
                                             fmrsv_page_count(page, assets, "asset")));
        return;
    }
    fmrsv_figure figure = {0};
    const fmrsv_plot plot = {.title = "Assets that could be held",
                             .units = "assets",
                             .calendar = days,
                             .include = FMRSV_LEVELS(0, (double)assets)};
    fmrsv_plot_draw(&figure, &plot, &line, 1);
    const fmrsv_caption caption = {"universe", "The size of the universe",
                                   "An asset is in it once it has enough returns, for as long as "
                                   "it trades and is a member."};
    fmrsv_page_figure(page, caption, &figure);
}

void fmrsv_report_positions(fmrsv_page *page, const fmrsv_dataset *data) {
    write_universe(page, data);
    write_contributions(page, data);
    write_weights(page, data);
    write_riskfree(page, data);
}
