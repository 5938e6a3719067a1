/* What forecast prints. */
#include "report/answer/answer.h"
#include "report/comparison.h"
#include "report/forecast_tables.h"
#include "report/terminal/text.h"

enum { MOST_PORTFOLIOS = 6, LINES_AROUND_ASSETS = 5 };

static const char *name_of(const fmrsv_dataset *forecast, size_t model) {
    return fmrsv_axis_label(forecast, FMRSV_AXIS(model), model);
}

static void write_assets(const fmrsv_dataset *forecast, size_t model, size_t other_lines,
                         fmrsv_screen *screen) {
    const size_t room = fmrsv_screen_room(screen, other_lines + LINES_AROUND_ASSETS);
    fmrsv_table table = {0};
    fmrsv_forecast_overview_table(forecast, model, &table);
    fmrsv_screen_gap(screen);
    fmrsv_screen_say(screen, "%s: the forecast for %s (percent), and the weights",
                     name_of(forecast, model), fmrsv_forecast_period(forecast).text);
    fmrsv_screen_assets(screen, &table, fmrsv_forecast_weights(forecast, model), room,
                        fmrsv_deciding_portfolio(forecast));
    fmrsv_screen_gap(screen);
}

/* Target portfolios are the last rows, and the first to go. */
static void write_risks(const fmrsv_dataset *forecast, size_t model, fmrsv_screen *screen) {
    static const size_t first_rows[MOST_PORTFOLIOS] = {0, 1, 2, 3, 4, 5};
    fmrsv_table table = {0};
    fmrsv_forecast_risk_table(forecast, model, &table);
    if (!screen->full)
        fmrsv_table_keep_rows(&table, first_rows, MOST_PORTFOLIOS);
    fmrsv_screen_say(screen,
                     "Risk (percent), with value at risk (VaR) and expected shortfall (ES)");
    fmrsv_screen_table(screen, &table);
    fmrsv_screen_gap(screen);
}

static void write_comparison(const fmrsv_dataset *forecast, fmrsv_screen *screen) {
    if (fmrsv_values_count(FMRSV_SLICE(forecast, failed, FMRSV_ALL, 0), 0) < 2)
        return;
    fmrsv_table table = {0};
    fmrsv_forecast_comparison(forecast, &table);
    fmrsv_screen_say(screen, "Each forecaster's portfolios: their volatility, in percent a year");
    fmrsv_screen_table(screen, &table);
    fmrsv_screen_gap(screen);
}

void fmrsv_forecast_text(const fmrsv_dataset *forecast, fmrsv_screen *screen) {
    fmrsv_buffer verdict = {0};
    fmrsv_forecast_verdict(forecast, &verdict);
    fmrsv_screen_take(screen, &verdict);
    const size_t first = fmrsv_first_forecast(forecast);
    if (screen->full) {
        for (size_t m = first; m < fmrsv_axis_length(forecast, FMRSV_AXIS(model)); m++)
            if (fmrsv_has_forecast(forecast, m)) {
                write_assets(forecast, m, 0, screen);
                write_risks(forecast, m, screen);
            }
        write_comparison(forecast, screen);
    } else if (fmrsv_has_forecast(forecast, first)) {
        fmrsv_screen below = {.width = screen->width};
        write_risks(forecast, first, &below);
        write_comparison(forecast, &below);
        write_assets(forecast, first, fmrsv_screen_lines(&below), screen);
        fmrsv_screen_join(screen, &below);
    }
}
