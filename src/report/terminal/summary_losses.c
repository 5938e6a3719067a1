/* The printed tables that have a row for each model and a column for each loss. */
#include "report/terminal/summary_parts.h"

#include <stdio.h>

#include "base/text/phrase.h"
#include "report/comparison.h"
#include "report/table/table.h"
#include "report/view.h"
#include "results/backtest.h"

typedef void cell_maker(const fmrsv_dataset *data, size_t model, size_t loss, fmrsv_table *table);

/* Models that are all level, as with equal weights, are not compared. */
static bool is_shown(const fmrsv_dataset *data, size_t loss) {
    return FMRSV_VALUE(data, loss_days, loss) > 0 && !fmrsv_all_level(data, loss);
}

/* A column for each of losses [first, end) that is shown. */
static void write_by_loss(const fmrsv_dataset *data, size_t first, size_t end, cell_maker *add_cell,
                          fmrsv_screen *screen) {
    fmrsv_table table = {0};
    fmrsv_table_column(&table, "model", "model", FMRSV_SHOW_TEXT);
    for (size_t loss = first; loss < end; loss++)
        if (is_shown(data, loss))
            fmrsv_table_heading(&table, FMRSV_SHOW_FORMATTED, "%s",
                                fmrsv_axis_label(data, FMRSV_AXIS(loss), loss));
    for (size_t m = 0; m < fmrsv_axis_length(data, FMRSV_AXIS(model)); m++) {
        fmrsv_table_text(&table, fmrsv_axis_label(data, FMRSV_AXIS(model), m));
        for (size_t loss = first; loss < end; loss++) {
            const bool shown = is_shown(data, loss);
            if (shown && isnan(FMRSV_VALUE(data, mean_loss, m, loss)))
                fmrsv_table_number(&table, NAN);
            else if (shown)
                add_cell(data, m, loss, &table);
        }
    }
    fmrsv_screen_table(screen, &table);
}

/* The estimates of one column, model by model. */
typedef struct {
    fmrsv_values values, errors;
    size_t best;
} estimates;

/* Four significant digits of the lowest estimate, and up to two more so that every error shows. */
static int decimals_for(const estimates *column) {
    const double lowest = fabs(fmrsv_values_at(column->values, column->best));
    const double usual = lowest > 0 ? fmin(fmax(3 - floor(log10(lowest)), 0), 9) : 3;
    double decimals = usual;
    for (size_t m = 0; m < column->errors.count; m++) {
        const double error = fmrsv_values_at(column->errors, m);
        if (error > 0)
            decimals = fmax(decimals, -floor(log10(error)));
    }
    return (int)fmin(decimals, usual + 2);
}

static int widest_error(const estimates *column, int decimals) {
    int width = 0;
    for (size_t m = 0; m < column->errors.count; m++) {
        const double error = fmrsv_values_at(column->errors, m);
        const int length = error == 0 ? 0 : snprintf(NULL, 0, "%.*f", decimals, error);
        width = length > width ? length : width;
    }
    return width;
}

/* The errors are padded to the widest, so that the estimates line up. */
static void add_estimate(const estimates *column, size_t model, const char *suffix,
                         fmrsv_table *table) {
    const int decimals = decimals_for(column), width = widest_error(column, decimals);
    const double value = fmrsv_values_at(column->values, model);
    const double error = fmrsv_values_at(column->errors, model);
    if (isnan(error))
        fmrsv_table_printf(table, "%.*f +- %*s%s", decimals, value, width, "?", suffix);
    else if (error > 0)
        fmrsv_table_printf(table, "%.*f +- %*.*f%s", decimals, value, width, decimals, error,
                           suffix);
    else
        fmrsv_table_printf(table, "%.*f%s%*s%s", decimals, value, width ? "    " : "", width, "",
                           suffix);
}

static const char *mark(const fmrsv_dataset *data, size_t model, size_t loss) {
    return fmrsv_model_leads(data, model, loss) ? " *" : "  ";
}

static void add_mean_loss(const fmrsv_dataset *data, size_t model, size_t loss,
                          fmrsv_table *table) {
    const estimates column = {FMRSV_SLICE(data, mean_loss, FMRSV_ALL, loss),
                              FMRSV_SLICE(data, mean_loss_mcse, FMRSV_ALL, loss),
                              fmrsv_best_model(data, loss)};
    add_estimate(&column, model, mark(data, model, loss), table);
}

static void add_total(const fmrsv_dataset *data, size_t model, size_t loss, fmrsv_table *table) {
    const size_t k = loss - FMRSV_LOSS_PORTFOLIOS;
    const estimates column = {FMRSV_SLICE(data, total_realized_variance, FMRSV_ALL, k),
                              FMRSV_SLICE(data, total_realized_variance_mcse, FMRSV_ALL, k),
                              fmrsv_best_model(data, loss)};
    const double share = FMRSV_VALUE(data, largest_day_share, model, k);
    char suffix[64];
    snprintf(suffix, sizeof suffix, " (%2.0f%%)%s", isnan(share) ? 0 : 100 * share,
             mark(data, model, loss));
    add_estimate(&column, model, suffix, table);
}

static void add_pvalues(const fmrsv_dataset *data, size_t model, size_t loss, fmrsv_table *table) {
    const size_t best = fmrsv_best_model(data, loss);
    const double mcs = FMRSV_VALUE(data, mcs_pvalue, model, loss);
    if (isnan(mcs))
        fmrsv_table_number(table, NAN);
    else if (model == best)
        fmrsv_table_text(table, "lowest +");
    else
        fmrsv_table_printf(table, "%.3f / %.3f %s", FMRSV_VALUE(data, dm_pvalue, model, best, loss),
                           mcs, FMRSV_VALUE(data, in_confidence_set, model, loss) == 1 ? "+" : " ");
}

void fmrsv_summary_tests(const fmrsv_dataset *data, fmrsv_screen *screen) {
    const size_t losses = fmrsv_axis_length(data, FMRSV_AXIS(loss));
    double days = 0;
    for (size_t loss = 0; loss < losses; loss++)
        days = fmax(days, FMRSV_VALUE(data, loss_days, loss));
    if (fmrsv_axis_length(data, FMRSV_AXIS(model)) < 2 ||
        !fmrsv_summary_enough_days("the Diebold-Mariano tests and the model confidence set", days,
                                   fmrsv_get_number(data, FMRSV_NUMBER(min_test_days)), screen))
        return;
    fmrsv_screen_gap(screen);
    fmrsv_screen_say(screen,
                     "Are the differences real? P-values: Diebold-Mariano against the lowest / "
                     "model confidence set (+ is in the %g%% set)",
                     100 * fmrsv_get_number(data, FMRSV_NUMBER(confidence)));
    write_by_loss(data, 0, losses, add_pvalues, screen);
}

void fmrsv_summary_mean_losses(const fmrsv_dataset *data, fmrsv_screen *screen) {
    fmrsv_screen_gap(screen);
    fmrsv_screen_say(screen, "Mean loss +- Monte Carlo error (lower is better)");
    write_by_loss(data, 0, FMRSV_LOSS_PORTFOLIOS, add_mean_loss, screen);
    fmrsv_summary_verdicts(data, 0, FMRSV_LOSS_PORTFOLIOS, screen);
}

void fmrsv_summary_totals(const fmrsv_dataset *data, fmrsv_screen *screen) {
    const fmrsv_axis *dates = fmrsv_get_axis(data, FMRSV_AXIS(date));
    const size_t losses = fmrsv_axis_length(data, FMRSV_AXIS(loss));
    const double days = FMRSV_VALUE(data, loss_days, FMRSV_LOSS_PORTFOLIOS);
    fmrsv_screen_gap(screen);
    fmrsv_screen_say(
        screen, "Cumulative realized variance +- Monte Carlo error (share of the largest day)");
    fmrsv_screen_say(screen, "%.0f %s%s from %s to %s", days,
                     fmrsv_horizon_of(data) > 1 ? "period" : "day", fmrsv_plural((size_t)days),
                     fmrsv_date_iso(dates->numbers[0]).text,
                     fmrsv_date_iso(dates->numbers[dates->length - 1]).text);
    write_by_loss(data, FMRSV_LOSS_PORTFOLIOS, losses, add_total, screen);
    for (size_t loss = FMRSV_LOSS_PORTFOLIOS; loss < losses; loss++)
        if (fmrsv_all_level(data, loss))
            fmrsv_screen_say(
                screen, "%s: %s for every model.", fmrsv_axis_label(data, FMRSV_AXIS(loss), loss),
                fmrsv_show_number(
                    days * FMRSV_VALUE(data, mean_loss, fmrsv_best_model(data, loss), loss),
                    FMRSV_SHOW_FOUR_DIGITS)
                    .text);
    fmrsv_summary_verdicts(data, FMRSV_LOSS_PORTFOLIOS, losses, screen);
}

static void add_bare_total(const fmrsv_dataset *data, size_t model, size_t loss,
                           fmrsv_table *table) {
    const fmrsv_values totals =
        FMRSV_SLICE(data, total_realized_variance, FMRSV_ALL, loss - FMRSV_LOSS_PORTFOLIOS);
    const estimates column = {totals, .best = fmrsv_best_model(data, loss)};
    fmrsv_table_printf(table, "%.*f%s", decimals_for(&column), fmrsv_values_at(totals, model),
                       mark(data, model, loss));
}

void fmrsv_summary_targets(const fmrsv_dataset *data, fmrsv_screen *screen) {
    size_t end = FMRSV_LOSS_PORTFOLIOS, shown = 0;
    for (; fmrsv_target_of(fmrsv_axis_label(data, FMRSV_AXIS(loss), end)); end++)
        shown += is_shown(data, end);
    if (shown == 0)
        return;
    fmrsv_screen_gap(screen);
    fmrsv_screen_say(screen,
                     "Cumulative realized variance (* is the lowest, or within Monte Carlo error)");
    write_by_loss(data, FMRSV_LOSS_PORTFOLIOS, end, add_bare_total, screen);
}
