/* What a forecast comes to. */
#include "report/answer/answer.h"

#include "report/comparison.h"
#include "report/forecast_tables.h"
#include "report/portfolio_tables.h"

/* With more, minimising a forecast variance also picks out the forecast's errors. */
enum { FEW_ASSETS = 50 };

static double annual_volatility(const fmrsv_dataset *data, size_t model, size_t portfolio) {
    return fmrsv_annual_volatility(data, FMRSV_VALUE(data, forecast_variance, model, portfolio, 0));
}

static fmrsv_shown shown_volatility(const fmrsv_dataset *data, size_t model, size_t portfolio) {
    return fmrsv_show_number(annual_volatility(data, model, portfolio), FMRSV_SHOW_TENTHS);
}

static void write_value_at_risk(const fmrsv_dataset *data, size_t model, size_t portfolio,
                                const char *subject, fmrsv_buffer *text) {
    const double loss = FMRSV_VALUE(data, value_at_risk, model, portfolio, 0, 0);
    if (isfinite(loss) && loss > 0)
        fmrsv_buffer_printf(text, " There is a chance of %g%% that %s more than %s%%.",
                            100 * fmrsv_risk_level(data, 0), subject,
                            fmrsv_show_number(loss, FMRSV_SHOW_HUNDREDTHS).text);
}

void fmrsv_forecast_verdict(const fmrsv_dataset *data, fmrsv_buffer *text) {
    const size_t model = fmrsv_first_forecast(data), holdings = fmrsv_holdings_of(data);
    const size_t chief = fmrsv_chief_portfolio(data);
    const bool held = isfinite(annual_volatility(data, model, holdings));
    if (!fmrsv_has_forecast(data, model))
        return;
    fmrsv_buffer_printf(
        text, "For %s, %s forecasts a volatility of %s%% a year for the %s portfolio",
        fmrsv_forecast_period(data).text, fmrsv_axis_label(data, FMRSV_AXIS(model), model),
        shown_volatility(data, model, chief).text, fmrsv_deciding_words(data));
    if (held)
        fmrsv_buffer_printf(text, ", and of %s%% for the holdings",
                            shown_volatility(data, model, holdings).text);
    fmrsv_buffer_printf(text, ".");
    write_value_at_risk(data, model, held ? holdings : chief,
                        held ? "the holdings lose" : "it loses", text);
    if (fmrsv_universe_size(data, 0) > FEW_ASSETS)
        fmrsv_buffer_printf(text,
                            " With so many assets, optimised weights are usually riskier than "
                            "their forecast: a backtest shows by how much.");
}

void fmrsv_forecast_comparison(const fmrsv_dataset *data, fmrsv_table *table) {
    const size_t portfolios = fmrsv_axis_length(data, FMRSV_AXIS(portfolio));
    fmrsv_table_column(table, "model", "forecaster", FMRSV_SHOW_TEXT);
    for (size_t k = 0; k < portfolios; k++)
        fmrsv_table_heading(
            table, FMRSV_SHOW_TENTHS, "%s",
            fmrsv_axis_label(data, FMRSV_AXIS(portfolio), fmrsv_portfolio_at(data, k)));
    for (size_t m = 0; m < fmrsv_axis_length(data, FMRSV_AXIS(model)); m++) {
        if (!fmrsv_has_forecast(data, m))
            continue;
        fmrsv_table_text(table, fmrsv_axis_label(data, FMRSV_AXIS(model), m));
        for (size_t k = 0; k < portfolios; k++)
            fmrsv_table_number(table, annual_volatility(data, m, fmrsv_portfolio_at(data, k)));
    }
}
