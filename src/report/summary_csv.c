/* summary.csv: a row for each model and portfolio. */
#include "report/summary_csv.h"
#include "report/table/table.h"
#include "report/view.h"
#include "results/backtest.h"

/* The axes of a column's array. */
typedef enum { BY_PORTFOLIO, BY_LEVEL, BY_LOSS, BY_LOSS_ALONE } layout;

/* In a column of a loss, this stands for the row's portfolio. */
enum { OWN = FMRSV_LOSS_PORTFOLIOS };

typedef struct {
    const char *heading; /* NULL for the array's name */
    fmrsv_array_handle array;
    layout by;
    size_t loss;
} column;

static void add_headings(fmrsv_table *table, const fmrsv_dataset *results, const column *c) {
    const char *heading = c->heading ? c->heading : c->array.name;
    if (c->by != BY_LEVEL)
        fmrsv_table_column(table, heading, heading, FMRSV_SHOW_FOUR_DIGITS);
    for (size_t l = 0; c->by == BY_LEVEL && l < fmrsv_axis_length(results, FMRSV_AXIS(level)); l++)
        fmrsv_table_heading(table, FMRSV_SHOW_FOUR_DIGITS, "%s:%s", heading,
                            fmrsv_axis_label(results, FMRSV_AXIS(level), l));
}

static void add_cells(fmrsv_table *table, const fmrsv_dataset *results, const column *c,
                      size_t model, size_t portfolio) {
    const size_t loss = c->loss == OWN ? OWN + portfolio : c->loss;
    const size_t count = c->by == BY_LEVEL ? fmrsv_axis_length(results, FMRSV_AXIS(level)) : 1;
    for (size_t l = 0; l < count; l++) {
        const fmrsv_position at[] = {[BY_PORTFOLIO] = {{model, portfolio}},
                                     [BY_LEVEL] = {{model, portfolio, l}},
                                     [BY_LOSS] = {{model, loss}},
                                     [BY_LOSS_ALONE] = {{loss}}};
        fmrsv_table_number(table, fmrsv_get_value(results, c->array, at[c->by]));
    }
}

static void fill(fmrsv_table *table, const fmrsv_dataset *results, const column *columns,
                 size_t count) {
    fmrsv_table_column(table, "model", "model", FMRSV_SHOW_TEXT);
    fmrsv_table_column(table, "portfolio", "portfolio", FMRSV_SHOW_TEXT);
    for (size_t c = 0; c < count; c++)
        add_headings(table, results, &columns[c]);
    for (size_t m = 0; m < fmrsv_axis_length(results, FMRSV_AXIS(model)); m++)
        for (size_t k = 0; k < fmrsv_axis_length(results, FMRSV_AXIS(portfolio)); k++) {
            fmrsv_table_text(table, fmrsv_axis_label(results, FMRSV_AXIS(model), m));
            fmrsv_table_text(table, fmrsv_axis_label(results, FMRSV_AXIS(portfolio), k));
            for (size_t c = 0; c < count; c++)
                add_cells(table, results, &columns[c], m, k);
        }
}

void fmrsv_summary_csv(const fmrsv_dataset *results, fmrsv_buffer *csv) {
    const column columns[] = {
        {"cumulative_realized_variance", FMRSV_ARRAY(total_realized_variance), BY_PORTFOLIO, 0},
        {"mcse", FMRSV_ARRAY(total_realized_variance_mcse), BY_PORTFOLIO, 0},
        {NULL, FMRSV_ARRAY(largest_day_share), BY_PORTFOLIO, 0},
        {"days", FMRSV_ARRAY(loss_days), BY_LOSS_ALONE, OWN},
        {NULL, FMRSV_ARRAY(missed_days), BY_PORTFOLIO, 0},
        {NULL, FMRSV_ARRAY(tied_with_best), BY_LOSS, OWN},
        {NULL, FMRSV_ARRAY(ranking_resolved), BY_LOSS_ALONE, OWN},
        {NULL, FMRSV_ARRAY(mcs_pvalue), BY_LOSS, OWN},
        {NULL, FMRSV_ARRAY(annual_return), BY_PORTFOLIO, 0},
        {NULL, FMRSV_ARRAY(annual_volatility), BY_PORTFOLIO, 0},
        {NULL, FMRSV_ARRAY(sharpe_ratio), BY_PORTFOLIO, 0},
        {NULL, FMRSV_ARRAY(max_drawdown), BY_PORTFOLIO, 0},
        {NULL, FMRSV_ARRAY(mean_turnover), BY_PORTFOLIO, 0},
        {NULL, FMRSV_ARRAY(annual_cost), BY_PORTFOLIO, 0},
        {"qlike", FMRSV_ARRAY(mean_loss), BY_LOSS, FMRSV_LOSS_QLIKE},
        {"qlike_mcs_pvalue", FMRSV_ARRAY(mcs_pvalue), BY_LOSS, FMRSV_LOSS_QLIKE},
        {"frobenius", FMRSV_ARRAY(mean_loss), BY_LOSS, FMRSV_LOSS_FROBENIUS},
        {"frobenius_mcs_pvalue", FMRSV_ARRAY(mcs_pvalue), BY_LOSS, FMRSV_LOSS_FROBENIUS},
        {"log_score", FMRSV_ARRAY(mean_loss), BY_LOSS, FMRSV_LOSS_LOG_SCORE},
        {"log_score_mcs_pvalue", FMRSV_ARRAY(mcs_pvalue), BY_LOSS, FMRSV_LOSS_LOG_SCORE},
        {NULL, FMRSV_ARRAY(violation_rate), BY_LEVEL, 0},
        {NULL, FMRSV_ARRAY(kupiec_pvalue), BY_LEVEL, 0},
        {NULL, FMRSV_ARRAY(christoffersen_pvalue), BY_LEVEL, 0},
        {NULL, FMRSV_ARRAY(conditional_coverage_pvalue), BY_LEVEL, 0},
        {NULL, FMRSV_ARRAY(shortfall_ratio), BY_LEVEL, 0},
        {NULL, FMRSV_ARRAY(annual_forecast_volatility), BY_PORTFOLIO, 0},
        {NULL, FMRSV_ARRAY(annual_real_volatility), BY_PORTFOLIO, 0},
        {NULL, FMRSV_ARRAY(volatility_ratio), BY_PORTFOLIO, 0},
        {NULL, FMRSV_ARRAY(volatility_ratio_lower), BY_PORTFOLIO, 0},
        {NULL, FMRSV_ARRAY(volatility_ratio_upper), BY_PORTFOLIO, 0},
    };
    fmrsv_table table = {0};
    fill(&table, results, columns, FMRSV_COUNT(columns));
    fmrsv_table_csv(&table, csv);
    fmrsv_table_free(&table);
}
