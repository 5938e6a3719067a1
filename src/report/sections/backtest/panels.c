#include "report/sections/backtest/panels.h"

fmrsv_model_lines fmrsv_begin_lines(fmrsv_page *page, const fmrsv_dataset *data,
                                    fmrsv_figure *figure, bool dashed, size_t left_out) {
    const size_t models = fmrsv_axis_length(data, FMRSV_AXIS(model));
    fmrsv_line *lines = FMRSV_NEW(&page->pool, fmrsv_line, models);
    for (size_t m = 0; lines && m < models; m++) {
        lines[m].ink = fmrsv_backtest_ink(data, m, dashed);
        if (m != left_out)
            fmrsv_figure_key(figure, FMRSV_KEY_LINE, lines[m].ink, fmrsv_backtest_model(data, m));
    }
    return (fmrsv_model_lines){lines ? models : 0, lines};
}

const char *fmrsv_portfolio_title(fmrsv_page *page, const fmrsv_dataset *data, size_t portfolio) {
    return fmrsv_criterion_title(page, fmrsv_axis_label(data, FMRSV_AXIS(portfolio), portfolio));
}

bool fmrsv_is_naive(const fmrsv_dataset *data, size_t portfolio) {
    return strcmp(fmrsv_axis_label(data, FMRSV_AXIS(portfolio), portfolio), "equal") == 0;
}

static bool is_target(const fmrsv_dataset *data, size_t portfolio) {
    return fmrsv_target_of(fmrsv_axis_label(data, FMRSV_AXIS(portfolio), portfolio)) != NULL;
}

/* Each day's weights are in proportion to the target's excess return, unless a limit binds. The
 * last target is usually the highest, and so owes the least to the risk-free rate. */
bool fmrsv_is_rescaled(const fmrsv_dataset *data, size_t portfolio) {
    size_t last = portfolio;
    while (is_target(data, last) && is_target(data, last + 1))
        last++;
    for (size_t m = 0; m < fmrsv_axis_length(data, FMRSV_AXIS(model)); m++)
        if (FMRSV_VALUE(data, missed_days, m, portfolio) != FMRSV_VALUE(data, missed_days, m, last))
            return false;
    return last != portfolio;
}

fmrsv_ranking fmrsv_drawn_portfolios(fmrsv_page *page, const fmrsv_dataset *data) {
    const size_t portfolios = fmrsv_axis_length(data, FMRSV_AXIS(portfolio));
    fmrsv_ranking drawn = {.positions = FMRSV_NEW(&page->pool, size_t, portfolios)};
    for (size_t place = 0; drawn.positions && place < portfolios; place++) {
        const size_t k = (fmrsv_chief_portfolio(data) + place) % portfolios;
        if (!fmrsv_is_rescaled(data, k) && (place == 0 || !fmrsv_is_naive(data, k)))
            drawn.positions[drawn.count++] = k;
    }
    return drawn;
}

const char *fmrsv_targets_note(const fmrsv_dataset *data) {
    for (size_t k = 0; k < fmrsv_axis_length(data, FMRSV_AXIS(portfolio)); k++)
        if (fmrsv_is_rescaled(data, k))
            return " The target portfolios hold the same assets on different scales, so one is "
                   "drawn.";
    return "";
}
