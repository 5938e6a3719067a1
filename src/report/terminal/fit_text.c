/* What fit prints. */
#include "base/text/phrase.h"
#include "report/answer/answer.h"
#include "report/terminal/text.h"

enum { MOST_SHARED_PARAMETERS = 10, LINES_AROUND_ASSETS = 6 };

static fmrsv_calendar days_of(const fmrsv_dataset *fit) {
    return fmrsv_axis_calendar(fit, FMRSV_AXIS(observed_data_date));
}

static void write_posterior(const fmrsv_dataset *fit, fmrsv_screen *screen) {
    const fmrsv_calendar days = days_of(fit);
    const double chains = fmrsv_get_number(fit, FMRSV_NUMBER(chains));
    fmrsv_screen_gap(screen);
    fmrsv_screen_say(screen, "%s: the posterior on %zu days, %s to %s", fmrsv_fit_model(fit),
                     days.count, fmrsv_date_iso(days.items[0]).text,
                     fmrsv_date_iso(days.items[days.count - 1]).text);
    fmrsv_screen_say(screen, "%.0f chain%s of %.0f draws after a burn-in of %.0f", chains,
                     fmrsv_plural((size_t)chains), fmrsv_get_number(fit, FMRSV_NUMBER(draws)),
                     fmrsv_get_number(fit, FMRSV_NUMBER(burnin)));
    fmrsv_screen_say(screen, "ESS and tail are the bulk and tail effective sample sizes, and IF is "
                             "the inefficiency factor.");
    fmrsv_table table = {0};
    fmrsv_fit_parameter_table(fit, &table);
    fmrsv_screen_table(screen, &table);
    const fmrsv_truth_coverage coverage = fmrsv_fit_coverage(fit);
    fmrsv_screen_gap(screen);
    if (coverage.known)
        fmrsv_screen_say(screen, "%zu of %zu true values lie in their 95%% intervals.",
                         coverage.covered, coverage.known);
}

static void write_shared_parameters(const fmrsv_fit_set *study, fmrsv_screen *screen) {
    fmrsv_table table = {0};
    fmrsv_fit_comparison_table(study, &table);
    size_t rows[MOST_SHARED_PARAMETERS], count = 0;
    const size_t all = fmrsv_table_height(&table);
    for (size_t row = 0; row < all && count < MOST_SHARED_PARAMETERS; row++)
        if (fmrsv_parameter_is_common(fmrsv_table_cell_at(&table, row, 0).text,
                                      table.notation.assets))
            rows[count++] = row;
    fmrsv_table_keep_rows(&table, rows, count);
    fmrsv_screen_gap(screen);
    fmrsv_screen_say(
        screen, "Posterior means of %zu parameters that the assets share; --full prints all %zu",
        count, all);
    fmrsv_screen_table(screen, &table);
}

static void write_forecast(const fmrsv_dataset *fit, fmrsv_screen *screen) {
    const fmrsv_calendar days = days_of(fit);
    const size_t room = fmrsv_screen_room(screen, LINES_AROUND_ASSETS);
    const size_t chief = fmrsv_fit_chief_portfolio(fit);
    fmrsv_table table = {0};
    fmrsv_fit_forecast_table(fit, &table);
    fmrsv_screen_gap(screen);
    fmrsv_screen_say(screen, "%s: the forecast for the day after %s (percent), and the weights",
                     fmrsv_fit_model(fit), fmrsv_date_iso(days.items[days.count - 1]).text);
    fmrsv_screen_assets(screen, &table, FMRSV_SLICE(fit, forecast_weights, chief, FMRSV_ALL), room,
                        fmrsv_axis_label(fit, FMRSV_AXIS(forecast_portfolio), chief));
    fmrsv_screen_gap(screen);
}

void fmrsv_fit_text(const fmrsv_fit_set *study, fmrsv_screen *screen) {
    fmrsv_buffer verdict = {0};
    fmrsv_fit_verdict(study, &verdict);
    fmrsv_screen_take(screen, &verdict);
    fmrsv_screen_gap(screen);
    fmrsv_table table = {0};
    fmrsv_fit_chain_table(study, &table);
    fmrsv_screen_table(screen, &table);
    if (!screen->full) {
        write_shared_parameters(study, screen);
        write_forecast(study->fits[0], screen);
    }
    for (size_t m = 0; screen->full && m < study->count; m++) {
        write_posterior(study->fits[m], screen);
        write_forecast(study->fits[m], screen);
    }
}
