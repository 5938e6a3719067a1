/* Which model won a backtest, by how much, and whether that could be chance. */
#include "report/sections/sections.h"

#include "report/answer/answer.h"
#include "report/comparison.h"

static const char *yes_or_no(double flag) {
    return isnan(flag) ? "unknown" : flag != 0 ? "yes" : "no";
}

static const char *scope(fmrsv_page *page, const fmrsv_dataset *data) {
    const fmrsv_calendar days = fmrsv_axis_calendar(data, FMRSV_AXIS(date));
    const double compared = fmrsv_values_sum(FMRSV_SLICE(data, compared, FMRSV_ALL));
    const char *left_out =
        compared < (double)days.count
            ? fmrsv_page_format(page, " Totals use the %.0f on which every model has a forecast.",
                                compared)
            : "";
    const double horizon = fmrsv_horizon_of(data);
    const char *each = horizon > 1 ? fmrsv_page_format(page, ", each of %g days", horizon) : "";
    return fmrsv_page_format(
        page, "%s%s; %s; %s%s. Scored against %s.%s",
        fmrsv_get_number(data, FMRSV_NUMBER(simulated)) == 1 ? "Simulated data. " : "",
        fmrsv_page_count(page, fmrsv_axis_length(data, FMRSV_AXIS(model)), "forecaster"),
        fmrsv_page_count(page, fmrsv_axis_length(data, FMRSV_AXIS(asset)), "asset"),
        fmrsv_span_text(page, days, "forecast"), each,
        fmrsv_get_text(data, FMRSV_TEXT(realized_proxy)), left_out);
}

static void add_row(fmrsv_page *page, const fmrsv_dataset *data, const char *label,
                    fmrsv_table *table) {
    const fmrsv_comparison comparison = fmrsv_comparison_of(data, label);
    if (!comparison.decided)
        return;
    fmrsv_table_text(table, fmrsv_criterion_title(page, label));
    fmrsv_table_text(table, fmrsv_backtest_model(data, comparison.best));
    fmrsv_table_text(table, fmrsv_backtest_model(data, comparison.next));
    fmrsv_table_number(table, comparison.gap);
    fmrsv_table_number(table, comparison.margin);
    fmrsv_table_number(table, comparison.gap_error);
    fmrsv_table_number(table, comparison.pvalue);
    fmrsv_table_text(table, yes_or_no(comparison.beyond_monte_carlo));
    fmrsv_table_text(table, yes_or_no(comparison.beyond_sampling));
}

void fmrsv_report_winners(fmrsv_page *page, const fmrsv_dataset *data) {
    static const fmrsv_column columns[] = {
        {"criterion", "criterion", FMRSV_SHOW_TEXT},
        {"best", "lowest", FMRSV_SHOW_TEXT},
        {"next", "next", FMRSV_SHOW_TEXT},
        {"lead", "lead", FMRSV_SHOW_FOUR_DIGITS},
        {"relative_lead", "relative", FMRSV_SHOW_SHARE},
        {"lead_mcse", "MCSE", FMRSV_SHOW_TWO_DIGITS},
        {"dm_pvalue", "p-value", FMRSV_SHOW_PVALUE},
        {"beyond_monte_carlo_error", "beyond MC error", FMRSV_SHOW_TEXT},
        {"beyond_sampling_error", "beyond sampling error", FMRSV_SHOW_TEXT},
    };
    fmrsv_table table = {0};
    fmrsv_table_columns(&table, columns, FMRSV_COUNT(columns));
    fmrsv_table_put_last(&table, "lead");
    fmrsv_table_put_last(&table, "lead_mcse");
    fmrsv_table_put_last(&table, "beyond_monte_carlo_error");
    const size_t portfolios = fmrsv_axis_length(data, FMRSV_AXIS(portfolio));
    for (size_t k = 0; k < portfolios; k++)
        add_row(page, data, fmrsv_axis_label(data, FMRSV_AXIS(portfolio), k), &table);
    for (size_t loss = 0; loss + portfolios < fmrsv_axis_length(data, FMRSV_AXIS(loss)); loss++)
        add_row(page, data, fmrsv_axis_label(data, FMRSV_AXIS(loss), loss), &table);
    const char *note = fmrsv_page_format(
        page,
        "The lead is in the total over the days: of realized variance, for a portfolio. It is "
        "beyond Monte Carlo (MC) error if it exceeds twice its standard error (MCSE), and beyond "
        "sampling error if the Diebold–Mariano p-value is under %g.",
        FMRSV_SIGNIFICANCE);
    fmrsv_page_table(
        page,
        (fmrsv_caption){"winners",
                        "The lowest loss by each criterion, and whether its lead is real", note},
        &table);
}

static const char *sentence(fmrsv_page *page, const fmrsv_dataset *data,
                            void (*make)(const fmrsv_dataset *, fmrsv_buffer *)) {
    fmrsv_buffer text = {0};
    make(data, &text);
    return fmrsv_page_keep(page, &text);
}

void fmrsv_report_answer(fmrsv_page *page, const fmrsv_dataset *data) {
    fmrsv_page_lead(page, "answer", sentence(page, data, fmrsv_backtest_verdict));
    fmrsv_page_element(page, "p", "scope", scope(page, data));
    fmrsv_table table = {0};
    fmrsv_scoreboard(data, &table);
    const fmrsv_caption caption = {"scoreboard", "The forecasters, from the least risk down",
                                   sentence(page, data, fmrsv_scoreboard_legend)};
    fmrsv_page_table(page, caption, &table);
    fmrsv_page_element(page, "p", "context", sentence(page, data, fmrsv_benchmark_verdict));
    fmrsv_page_element(page, "p", "context", sentence(page, data, fmrsv_confidence_set_caveat));
    fmrsv_page_element(page, "p", "warning", sentence(page, data, fmrsv_largest_day_caveat));
    fmrsv_report_warnings(page, &data, 1);
    fmrsv_report_forecasters(page, data);
}
