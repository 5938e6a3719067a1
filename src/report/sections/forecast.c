/* The section of forecast.h5. */
#include "report/answer/answer.h"
#include "report/comparison.h"
#include "report/forecast_tables.h"
#include "report/sections/sections.h"

/* With more assets, only the first forecaster's tables of them are on the page. */
enum { FEW_ASSETS = 100 };

static size_t count_assets(const fmrsv_dataset *data) {
    return fmrsv_axis_length(data, FMRSV_AXIS(asset));
}

static void write_opening(fmrsv_page *page, const fmrsv_dataset *data) {
    fmrsv_buffer verdict = {0};
    fmrsv_forecast_verdict(data, &verdict);
    fmrsv_page_lead(page, "outlook", fmrsv_page_keep(page, &verdict));
    const char *assets = fmrsv_page_count(page, count_assets(data), "asset");
    fmrsv_page_element(
        page, "p", "scope",
        fmrsv_page_format(
            page, "The forecast of %s for %s, from the %.0f days of %s to %s.%s", assets,
            fmrsv_forecast_period(data).text, FMRSV_VALUE(data, window_days, 0),
            fmrsv_get_text(data, FMRSV_TEXT(window_from)),
            fmrsv_get_text(data, FMRSV_TEXT(window_to)),
            fmrsv_get_number(data, FMRSV_NUMBER(simulated)) == 1 ? " The data are simulated."
                                                                 : ""));
    fmrsv_report_warnings(page, &data, 1);
}

static void write_table(fmrsv_page *page, const fmrsv_dataset *data, size_t model,
                        fmrsv_forecast_table *fill, fmrsv_caption caption) {
    const char *name = fmrsv_backtest_model(data, model);
    fmrsv_table table = {0};
    fill(data, model, &table);
    caption.name = fmrsv_page_format(page, "%s-%s", caption.name, name);
    caption.title = fmrsv_page_format(page, "%s: %s", name, caption.title);
    if (model != fmrsv_first_forecast(data)) {
        page->folded = true;
        page->filed = fmrsv_table_height(&table) > FEW_ASSETS;
    }
    fmrsv_page_table(page, caption, &table);
}

static void write_comparison(fmrsv_page *page, const fmrsv_dataset *data) {
    fmrsv_table table = {0};
    if (fmrsv_values_count(FMRSV_SLICE(data, failed, FMRSV_ALL, 0), 0) > 1)
        fmrsv_forecast_comparison(data, &table);
    const fmrsv_caption caption = {"comparison", "The forecasters side by side",
                                   "The volatility of each one's portfolios, in percent a year."};
    fmrsv_page_table(page, caption, &table);
}

/* Of the first forecaster. Without holdings, the last two panels have nothing to draw. */
static void write_overview(fmrsv_page *page, const fmrsv_dataset *data) {
    const size_t m = fmrsv_first_forecast(data), holdings = fmrsv_holdings_of(data);
    const char *label = fmrsv_deciding_portfolio(data);
    const fmrsv_asset_bars panels[] = {
        {"Volatilities", "percent a year",
         .values = FMRSV_SLICE(data, forecast_volatility, m, 0, FMRSV_ALL),
         .scale = fmrsv_annual_volatility(data, 1)},
        {fmrsv_page_format(page, "Weights of %s", label), "percent of wealth",
         .values = fmrsv_forecast_weights(data, m), .scale = 100},
        {fmrsv_page_format(page, "From the holdings to %s", label), "change in percent of wealth",
         .values = fmrsv_forecast_trades(data, m, &page->pool), .scale = 100},
        {"Risk of the holdings", "percent of their variance",
         .values = FMRSV_SLICE(data, risk_contribution, m, holdings, 0, FMRSV_ALL), .scale = 100},
    };
    fmrsv_figure figure = {0};
    for (size_t i = 0; i < FMRSV_COUNT(panels); i++) {
        fmrsv_asset_bars bars = panels[i];
        bars.assets = fmrsv_get_axis(data, FMRSV_AXIS(asset));
        bars.ink = fmrsv_backtest_ink(data, m, false);
        fmrsv_draw_largest(page, &figure, &bars);
    }
    const char *title =
        fmrsv_page_format(page, "%s: the assets at a glance", fmrsv_backtest_model(data, m));
    fmrsv_page_figure(page, (fmrsv_caption){"overview", title, NULL}, &figure);
}

static void write_trades(fmrsv_page *page, const fmrsv_dataset *data, size_t model) {
    const fmrsv_caption caption = {"trades", "the change from the holdings",
                                   "What to buy (+) or sell (−) to reach each portfolio, in shares "
                                   "of wealth, from the largest trade down."};
    page->folded = count_assets(data) > 2 * (size_t)FMRSV_SHOWN_ASSETS;
    write_table(page, data, model, fmrsv_forecast_trade_table, caption);
}

static void write_risks(fmrsv_page *page, const fmrsv_dataset *data, size_t model) {
    const fmrsv_caption caption = {
        "risk", "each portfolio's risk",
        "In percent, but for turnover. VaR is the loss that is exceeded with the chance given, and "
        "ES the expected loss beyond it. gmv is the global minimum-variance portfolio."};
    write_table(page, data, model, fmrsv_forecast_risk_table, caption);
}

static void write_assets(fmrsv_page *page, const fmrsv_dataset *data, size_t model) {
    const fmrsv_caption caption = {
        "assets", "volatilities and weights",
        "Means and volatilities are in percent. Weights are shares of wealth; the rest is cash."};
    page->folded = count_assets(data) > 2 * (size_t)FMRSV_SHOWN_ASSETS;
    write_table(page, data, model, fmrsv_forecast_overview_table, caption);
}

static void write_contributions(fmrsv_page *page, const fmrsv_dataset *data, size_t model) {
    const fmrsv_caption caption = {"contributions", "where each portfolio's risk comes from",
                                   "Each asset's share of the portfolio's forecast variance. One "
                                   "that hedges has a negative share."};
    if (!fmrsv_get_array(data, FMRSV_ARRAY(risk_contribution)))
        return;
    page->folded = true;
    write_table(page, data, model, fmrsv_forecast_contribution_table, caption);
}

static void write_market(fmrsv_page *page, const fmrsv_dataset *data, size_t model) {
    const fmrsv_caption caption = {
        "market", "the market that it found",
        "The market is a portfolio of these assets. A loading is the slope of an asset's return on "
        "the market's, and the share is the part of its variance that this explains."};
    if (!fmrsv_has_market(data, model))
        return;
    page->folded = true;
    write_table(page, data, model, fmrsv_forecast_market_table, caption);
}

static void write_correlations(fmrsv_page *page, const fmrsv_dataset *data) {
    const size_t models = fmrsv_axis_length(data, FMRSV_AXIS(model));
    fmrsv_heatmap *maps = FMRSV_NEW(&page->pool, fmrsv_heatmap, models);
    size_t count = 0;
    for (size_t m = 0; maps && m < models; m++)
        if (fmrsv_has_forecast(data, m))
            maps[count++] = (fmrsv_heatmap){
                fmrsv_backtest_model(data, m),
                fmrsv_get_array(data, FMRSV_ARRAY(forecast_correlation)), .matrix = m};
    fmrsv_report_clustered(page, "correlations", maps, count);
}

static void for_each_model(fmrsv_page *page, const fmrsv_dataset *data,
                           void (*write)(fmrsv_page *, const fmrsv_dataset *, size_t)) {
    for (size_t m = 0; m < fmrsv_axis_length(data, FMRSV_AXIS(model)); m++)
        if (fmrsv_has_forecast(data, m))
            write(page, data, m);
}

void fmrsv_report_next_day(fmrsv_page *page, const fmrsv_dataset *data) {
    write_opening(page, data);
    if (fmrsv_has_forecast(data, fmrsv_first_forecast(data))) {
        for_each_model(page, data, write_risks);
        write_comparison(page, data);
        write_overview(page, data);
        write_correlations(page, data);
        fmrsv_page_heading(page, "Assets");
        for_each_model(page, data, write_assets);
        for_each_model(page, data, write_trades);
        for_each_model(page, data, write_contributions);
        for_each_model(page, data, write_market);
    }
    fmrsv_report_forecasters(page, data);
    fmrsv_report_provenance(page, &data, 1);
}
