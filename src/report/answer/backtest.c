/* The verdict on a backtest.
 *
 * The minimum-variance portfolio decides: its weights do not divide by a forecast mean near zero,
 * so no one day dominates it. A lead that could be chance is never called one. */
#include "report/answer/answer.h"

#include "report/comparison.h"

/* A forecaster is far worse than the best if its loss is so many times as high. */
static const double FAR_WORSE = 1.25;

/* Where one day of enough for a test has this share of a total, the ranking may rest on it. */
static const double DOMINANT_SHARE = 0.3;

static const char *name_of(const fmrsv_dataset *data, size_t model) {
    return fmrsv_axis_label(data, FMRSV_AXIS(model), model);
}

static bool is_within_monte_carlo(const fmrsv_comparison *comparison) {
    return comparison->beyond_monte_carlo != 1;
}

static bool is_won(const fmrsv_comparison *comparison) {
    return comparison->decided && !is_within_monte_carlo(comparison) &&
           comparison->beyond_sampling == 1;
}

static void write_pvalue(double pvalue, fmrsv_buffer *text) {
    if (pvalue < 0.001)
        fmrsv_buffer_printf(text, " (p < 0.001)");
    else
        fmrsv_buffer_printf(text, " (p = %.*f)", pvalue < 0.1 ? 3 : 2, pvalue);
}

/* Ends a sentence on a gap. */
static void write_doubt(const fmrsv_dataset *data, const fmrsv_comparison *comparison,
                        fmrsv_buffer *text) {
    if (is_within_monte_carlo(comparison)) {
        fmrsv_buffer_printf(text, isnan(comparison->gap_error)
                                      ? "whose Monte Carlo error is unknown"
                                      : "which is within Monte Carlo error");
    } else if (isnan(comparison->pvalue)) {
        fmrsv_buffer_printf(text, "which takes %.0f forecasts to tell from chance",
                            fmrsv_get_number(data, FMRSV_NUMBER(min_test_days)));
    } else {
        fmrsv_buffer_printf(text, "which %s chance", is_won(comparison) ? "is beyond" : "could be");
        write_pvalue(comparison->pvalue, text);
    }
    fmrsv_buffer_printf(text, ".");
}

static void write_gap(const fmrsv_dataset *data, const fmrsv_comparison *comparison,
                      fmrsv_buffer *text) {
    const double gap = fmrsv_scored_volatility(data, comparison->next) -
                       fmrsv_scored_volatility(data, comparison->best);
    fmrsv_buffer_printf(text, "%s points below that of %s, ",
                        gap < 0.005 ? "under 0.01"
                                    : fmrsv_show_number(gap, FMRSV_SHOW_HUNDREDTHS).text,
                        name_of(data, comparison->next));
    write_doubt(data, comparison, text);
}

static void write_risk_verdict(const fmrsv_dataset *data, const fmrsv_comparison *top,
                               fmrsv_buffer *text) {
    const char *best = name_of(data, top->best);
    if (top->next == top->best)
        fmrsv_buffer_printf(text, "%s is the only forecaster: its", best);
    else if (!top->decided)
        fmrsv_buffer_printf(text, "%s and %s are level: their", best, name_of(data, top->next));
    else if (is_won(top))
        fmrsv_buffer_printf(text, "%s won: its", best);
    else
        fmrsv_buffer_printf(text, "No forecaster won: %s's", best);
    fmrsv_buffer_printf(
        text, " %s portfolio had a volatility of %s%% a year%s", fmrsv_deciding_words(data),
        fmrsv_show_number(fmrsv_scored_volatility(data, top->best), FMRSV_SHOW_HUNDREDTHS).text,
        top->decided ? ", " : ".");
    if (top->decided)
        write_gap(data, top, text);
}

/* A loss of the whole matrix often tells apart what one portfolio cannot. */
static void write_accuracy_verdict(const fmrsv_dataset *data, fmrsv_buffer *text) {
    const char *label = fmrsv_accuracy_loss(data);
    const fmrsv_comparison top = fmrsv_comparison_of(data, label);
    if (!top.decided || isnan(top.pvalue))
        return;
    fmrsv_buffer_printf(text, " By %s, which judges the whole matrix, %s %s %s", label,
                        name_of(data, top.best), is_won(&top) ? "beat" : "cannot be told from",
                        name_of(data, top.next));
    if (!is_within_monte_carlo(&top))
        write_pvalue(top.pvalue, text);
    fmrsv_buffer_printf(text, ".");
}

void fmrsv_backtest_verdict(const fmrsv_dataset *data, fmrsv_buffer *text) {
    const fmrsv_comparison top = fmrsv_comparison_of(data, fmrsv_deciding_portfolio(data));
    if (!isfinite(fmrsv_scored_volatility(data, top.best))) {
        fmrsv_buffer_printf(
            text, "No forecaster won: there is no day on which each has a forecast to score.");
        return;
    }
    write_risk_verdict(data, &top, text);
    write_accuracy_verdict(data, text);
}

void fmrsv_benchmark_verdict(const fmrsv_dataset *data, fmrsv_buffer *text) {
    const char *label = fmrsv_deciding_portfolio(data);
    const fmrsv_comparison usual = fmrsv_comparison_against(data, label, fmrsv_benchmark_of(data));
    if (!usual.decided || usual.next == fmrsv_comparison_of(data, label).next)
        return;
    fmrsv_buffer_printf(text, "Against the benchmark: the volatility of %s is ",
                        name_of(data, usual.best));
    write_gap(data, &usual, text);
}

/* The model with the highest loss of those in the set, or the lowest of those outside it; a
 * position past the last if there is none. */
static size_t find_at_edge(const fmrsv_dataset *data, size_t loss, bool inside) {
    const fmrsv_values means = FMRSV_SLICE(data, mean_loss, FMRSV_ALL, loss);
    size_t found = means.count;
    for (size_t m = 0; m < means.count; m++)
        if (FMRSV_VALUE(data, in_confidence_set, m, loss) == inside &&
            (found == means.count ||
             (fmrsv_values_at(means, m) > fmrsv_values_at(means, found)) == inside))
            found = m;
    return found;
}

static bool explain_set(const fmrsv_dataset *data, const char *label, fmrsv_buffer *text) {
    const size_t loss = fmrsv_axis_find(data, FMRSV_AXIS(loss), label);
    const size_t kept = find_at_edge(data, loss, true), dropped = find_at_edge(data, loss, false);
    const size_t best = fmrsv_best_model(data, loss);
    const fmrsv_values means = FMRSV_SLICE(data, mean_loss, FMRSV_ALL, loss);
    const bool passed_over = fmrsv_values_at(means, kept) > fmrsv_values_at(means, dropped);
    const bool far = fmrsv_loss_has_zero(label) &&
                     fmrsv_values_at(means, kept) > FAR_WORSE * fmrsv_values_at(means, best);
    if (passed_over || far)
        fmrsv_buffer_printf(
            text,
            "The confidence set by %s keeps %s, though it did %s than %s: its losses are "
            "too erratic to prove that. To be in the set is no proof of merit.",
            label, name_of(data, kept), passed_over ? "worse" : "far worse",
            name_of(data, passed_over ? dropped : best));
    return passed_over || far;
}

void fmrsv_confidence_set_caveat(const fmrsv_dataset *data, fmrsv_buffer *text) {
    if (!explain_set(data, fmrsv_deciding_portfolio(data), text))
        explain_set(data, fmrsv_accuracy_loss(data), text);
}

void fmrsv_largest_day_caveat(const fmrsv_dataset *data, fmrsv_buffer *text) {
    const char *label = fmrsv_deciding_portfolio(data);
    const fmrsv_comparison top = fmrsv_comparison_of(data, label);
    const double share =
        FMRSV_VALUE(data, largest_day_share, top.best, fmrsv_chief_portfolio(data));
    if (share > DOMINANT_SHARE && !isnan(top.pvalue))
        fmrsv_buffer_printf(text, "One %s makes up %.0f%% of %s's variance: check its data.",
                            fmrsv_horizon_of(data) > 1 ? "period" : "day", 100 * fmin(share, 1),
                            name_of(data, top.best));
}
