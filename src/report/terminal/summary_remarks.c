/* The sentences beside the printed tables: what they leave out, and what is in doubt. */
#include "report/terminal/summary_parts.h"

#include "base/text/phrase.h"
#include "report/answer/answer.h"
#include "report/comparison.h"
#include "report/portfolio_tables.h"
#include "results/backtest.h"

bool fmrsv_summary_enough_days(const char *tests, double days, double needed,
                               fmrsv_screen *screen) {
    if (days < needed) {
        fmrsv_screen_gap(screen);
        fmrsv_screen_say(screen, "Too few days for %s: they need %.0f, not %.0f.", tests, needed,
                         days);
    }
    return days >= needed;
}

static void write_verdict(const fmrsv_dataset *data, size_t loss, fmrsv_screen *screen) {
    const size_t best = fmrsv_best_model(data, loss);
    const char *label = fmrsv_axis_label(data, FMRSV_AXIS(loss), loss);
    const char *leader = fmrsv_axis_label(data, FMRSV_AXIS(model), best);
    fmrsv_buffer ties = {0};
    for (size_t m = 0; m < fmrsv_axis_length(data, FMRSV_AXIS(model)); m++)
        if (m != best && fmrsv_model_leads(data, m, loss))
            fmrsv_buffer_printf(&ties, "%s%s", ties.size ? ", " : "",
                                fmrsv_axis_label(data, FMRSV_AXIS(model), m));
    if (ties.size)
        fmrsv_screen_say(screen,
                         "%s: the ranking is within Monte Carlo error: %s cannot be told from %s.",
                         label, leader, ties.bytes);
    else
        fmrsv_screen_say(screen,
                         "%s: %s is lowest, but the order of the rest is within Monte Carlo error.",
                         label, leader);
    screen->text.failed |= ties.failed;
    fmrsv_buffer_free(&ties);
}

void fmrsv_summary_verdicts(const fmrsv_dataset *data, size_t first, size_t end,
                            fmrsv_screen *screen) {
    const fmrsv_values resolved = FMRSV_SLICE(data, ranking_resolved, FMRSV_ALL);
    bool ranked = false, doubtful = false;
    for (size_t loss = first; loss < end; loss++) {
        ranked = ranked || !isnan(fmrsv_values_at(resolved, loss));
        doubtful = doubtful || fmrsv_values_at(resolved, loss) == 0;
    }
    if (!ranked)
        return;
    fmrsv_screen_gap(screen);
    fmrsv_screen_say(screen, "* is the lowest, or within two Monte Carlo errors of it. %s",
                     doubtful ? "Raise mcmc.draws to settle these:"
                              : "No ranking here is in doubt from them.");
    for (size_t loss = first; loss < end; loss++)
        if (fmrsv_values_at(resolved, loss) == 0)
            write_verdict(data, loss, screen);
}

/* Each of these appends one paragraph, or nothing. */
typedef void remark(const fmrsv_dataset *data, fmrsv_buffer *text);

/* "a has no forecast on 3 of 4 days, b on 1.", for the days on which the array has the value. */
static void count_days(const fmrsv_dataset *data, fmrsv_array_handle array, double value,
                       const char *words, fmrsv_buffer *text) {
    for (size_t m = 0; m < fmrsv_axis_length(data, FMRSV_AXIS(model)); m++) {
        const char *name = fmrsv_axis_label(data, FMRSV_AXIS(model), m);
        const fmrsv_values days = fmrsv_get_slice(data, array, FMRSV_AT(m, FMRSV_ALL));
        const size_t count = fmrsv_values_count(days, value);
        if (count && text->size)
            fmrsv_buffer_printf(text, ", %s on %zu", name, count);
        else if (count)
            fmrsv_buffer_printf(text, "%s %s on %zu of %zu days", name, words, count, days.count);
    }
    fmrsv_buffer_printf(text, "%s", text->size ? "." : "");
}

static void on_failures(const fmrsv_dataset *data, fmrsv_buffer *text) {
    count_days(data, FMRSV_ARRAY(failed), 1, "has no forecast", text);
}

static void on_convergence(const fmrsv_dataset *data, fmrsv_buffer *text) {
    count_days(data, FMRSV_ARRAY(converged), 0, "has not converged", text);
}

static size_t compared_days(const fmrsv_dataset *data) {
    return fmrsv_values_count(FMRSV_SLICE(data, compared, FMRSV_ALL), 1);
}

static void on_common_days(const fmrsv_dataset *data, fmrsv_buffer *text) {
    const size_t compared = compared_days(data);
    if (compared == 0)
        fmrsv_buffer_printf(text,
                            "No day has a forecast from every model, so there are no tables.");
    else if (compared < fmrsv_axis_length(data, FMRSV_AXIS(date)))
        fmrsv_buffer_printf(text, "Models are compared on their %zu common days only.", compared);
}

static void on_missed_targets(const fmrsv_dataset *data, fmrsv_buffer *text) {
    for (size_t k = 0; k < fmrsv_axis_length(data, FMRSV_AXIS(portfolio)); k++) {
        size_t named = 0;
        for (size_t m = 0; m < fmrsv_axis_length(data, FMRSV_AXIS(model)); m++) {
            const double days = FMRSV_VALUE(data, missed_days, m, k);
            if (days > 0 && named++ == 0)
                fmrsv_buffer_printf(text, "Days on which %s was out of reach:",
                                    fmrsv_axis_label(data, FMRSV_AXIS(portfolio), k));
            if (days > 0)
                fmrsv_buffer_printf(text, "%s %s %.0f", named > 1 ? "," : "",
                                    fmrsv_axis_label(data, FMRSV_AXIS(model), m), days);
        }
        fmrsv_buffer_printf(text, "%s", named ? ". " : "");
    }
    if (text->size)
        fmrsv_buffer_printf(text,
                            "On those days no forecast excess return was large enough for the "
                            "target within portfolio.max_gross or max_turnover, and the "
                            "weights came as near to it as they could.");
}

static void on_universe(const fmrsv_dataset *data, fmrsv_buffer *text) {
    const size_t assets = fmrsv_axis_length(data, FMRSV_AXIS(asset));
    size_t fewest = assets, most = 0;
    for (size_t t = 0; t < fmrsv_axis_length(data, FMRSV_AXIS(date)); t++) {
        const size_t count = fmrsv_universe_size(data, t);
        fewest = count < fewest ? count : fewest;
        most = count > most ? count : most;
    }
    if (fewest < assets)
        fmrsv_buffer_printf(text, "The universe had %zu to %zu of the %zu assets.", fewest, most,
                            assets);
}

static void on_unscored_days(const fmrsv_dataset *data, fmrsv_buffer *text) {
    const size_t scored = (size_t)FMRSV_VALUE(data, loss_days, FMRSV_LOSS_PORTFOLIOS);
    if (scored < compared_days(data))
        fmrsv_buffer_printf(text, "Days left out of the totals for lack of %s%s: %zu.",
                            fmrsv_get_text(data, FMRSV_TEXT(realized_proxy)),
                            fmrsv_horizon_of(data) > 1 ? " over the whole horizon" : "",
                            compared_days(data) - scored);
}

static void on_returns(const fmrsv_dataset *data, fmrsv_buffer *text) {
    const size_t traded = (size_t)FMRSV_VALUE(data, return_days, 0);
    const double horizon = fmrsv_horizon_of(data);
    if (horizon > 1)
        fmrsv_buffer_printf(
            text,
            "Each forecast is of %g days, and losses and risk are of their sum. "
            "Value at risk is tested on the %zu that are complete and do not overlap.",
            horizon, traded);
    else if (traded < compared_days(data))
        fmrsv_buffer_printf(
            text, "Days left out of performance and value at risk for a missing return: %zu.",
            compared_days(data) - traded);
}

static void on_sampling(const fmrsv_dataset *data, fmrsv_buffer *text) {
    fmrsv_buffer_printf(text, "%s", fmrsv_sampling_caveat(data));
}

static void on_proxy(const fmrsv_dataset *data, fmrsv_buffer *text) {
    if (strcmp(fmrsv_get_text(data, FMRSV_TEXT(realized_proxy)), "squared returns") == 0)
        fmrsv_buffer_printf(
            text, "Squared returns stand in for realized covariances, so there is no qlike.");
}

void fmrsv_summary_remarks(const fmrsv_dataset *data, fmrsv_screen *screen) {
    static remark *const remarks[] = {
        on_failures,
        on_convergence,
        on_common_days,
        fmrsv_largest_day_caveat,
        fmrsv_confidence_set_caveat,
        on_missed_targets,
        on_universe,
        on_sampling,
        on_unscored_days,
        on_returns,
        on_proxy,
    };
    size_t left_out = 0;
    for (size_t i = 0; i < FMRSV_COUNT(remarks); i++) {
        fmrsv_screen part = {screen->width, screen->full, {0}};
        fmrsv_buffer text = {0};
        remarks[i](data, &text);
        fmrsv_screen_take(&part, &text);
        /* A failure is told even where so many forecasters leave no room. */
        const bool fits =
            fmrsv_screen_lines(screen) + fmrsv_screen_lines(&part) + 2 <= FMRSV_SCREEN_LINES;
        if (part.text.size && !screen->full && !fits && remarks[i] != on_failures) {
            left_out++;
            fmrsv_buffer_truncate(&part.text, 0);
        }
        fmrsv_screen_join(screen, &part);
    }
    if (left_out)
        fmrsv_screen_say(screen, "--full prints %zu more remark%s on these results.", left_out,
                         fmrsv_plural(left_out));
}
