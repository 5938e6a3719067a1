/* The one table that sums up a backtest. */
#include "report/answer/answer.h"

#include "report/comparison.h"

/* Models that are all level are not compared. */
static bool has_set(const fmrsv_dataset *data, size_t loss) {
    return !isnan(FMRSV_VALUE(data, ranking_resolved, loss)) &&
           fmrsv_values_known(FMRSV_SLICE(data, in_confidence_set, FMRSV_ALL, loss));
}

typedef struct {
    size_t portfolio;
    size_t risk, accuracy; /* on the axis `loss` */
} criteria;

static criteria criteria_of(const fmrsv_dataset *data) {
    const char *label = fmrsv_deciding_portfolio(data);
    return (criteria){fmrsv_chief_portfolio(data), fmrsv_axis_find(data, FMRSV_AXIS(loss), label),
                      fmrsv_axis_find(data, FMRSV_AXIS(loss), fmrsv_accuracy_loss(data))};
}

static void add_columns(const fmrsv_dataset *data, criteria by, fmrsv_table *table) {
    fmrsv_table_column(table, "model", "forecaster", FMRSV_SHOW_TEXT);
    fmrsv_table_column(table, "scored_volatility", "scored", FMRSV_SHOW_HUNDREDTHS);
    if (has_set(data, by.risk))
        fmrsv_table_column(table, "in_set_by_volatility", "in set", FMRSV_SHOW_FLAG);
    fmrsv_table_column(table, "annual_real_volatility", "real", FMRSV_SHOW_HUNDREDTHS);
    fmrsv_table_column(table, "annual_forecast_volatility", "forecast", FMRSV_SHOW_HUNDREDTHS);
    fmrsv_table_column(table, "mean_turnover", "turnover", FMRSV_SHOW_HUNDREDTHS);
    fmrsv_table_heading(table, FMRSV_SHOW_THOUSANDTHS, "%s", fmrsv_accuracy_loss(data));
    if (has_set(data, by.accuracy))
        fmrsv_table_column(table, "in_set_by_loss", "in set", FMRSV_SHOW_FLAG);
}

static void add_row(const fmrsv_dataset *data, criteria by, size_t m, fmrsv_table *table) {
    fmrsv_table_text(table, fmrsv_axis_label(data, FMRSV_AXIS(model), m));
    fmrsv_table_number(table, fmrsv_scored_volatility(data, m));
    if (has_set(data, by.risk))
        fmrsv_table_number(table, FMRSV_VALUE(data, in_confidence_set, m, by.risk));
    fmrsv_table_number(table, FMRSV_VALUE(data, annual_real_volatility, m, by.portfolio));
    fmrsv_table_number(table, FMRSV_VALUE(data, annual_forecast_volatility, m, by.portfolio));
    fmrsv_table_number(table, FMRSV_VALUE(data, mean_turnover, m, by.portfolio));
    fmrsv_table_number(table, FMRSV_VALUE(data, mean_loss, m, by.accuracy));
    if (has_set(data, by.accuracy))
        fmrsv_table_number(table, FMRSV_VALUE(data, in_confidence_set, m, by.accuracy));
}

void fmrsv_scoreboard(const fmrsv_dataset *data, fmrsv_table *table) {
    const criteria by = criteria_of(data);
    const fmrsv_ranking ranking = fmrsv_values_ranked(
        FMRSV_SLICE(data, mean_loss, FMRSV_ALL, by.risk), FMRSV_LOWEST_FIRST, &table->pool);
    add_columns(data, by, table);
    for (size_t i = 0; i < ranking.count; i++)
        add_row(data, by, ranking.positions[i], table);
}

void fmrsv_scoreboard_legend(const fmrsv_dataset *data, fmrsv_buffer *text) {
    const criteria by = criteria_of(data);
    fmrsv_buffer_printf(text,
                        "The %s portfolio's volatility, in percent a year: scored by %s, real from "
                        "its returns, and forecast. Lower %s is better.",
                        fmrsv_deciding_words(data),
                        fmrsv_get_text(data, FMRSV_TEXT(realized_proxy)),
                        fmrsv_accuracy_loss(data));
    if (has_set(data, by.risk) || has_set(data, by.accuracy))
        fmrsv_buffer_printf(text, " In set: in the %g%% confidence set by the column before.",
                            100 * fmrsv_get_number(data, FMRSV_NUMBER(confidence)));
}
