#include "job/sections/backtest.h"

#include <string.h>

#include "base/numeric/dense.h"

static fmrsv_status parse_days(const fmrsv_key_value *value, size_t *days, const char *words,
                               fmrsv_error *error) {
    *days = 0;
    if (strcmp(value->text, "auto") == 0 || fmrsv_parse_count(value, days, error) == FMRSV_OK)
        return FMRSV_OK;
    return fmrsv_fail(error, FMRSV_ERR_USAGE, "expected a number of days, %s, not '%s'", words,
                      value->text);
}

static fmrsv_status parse_window(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    return parse_days(value, field, "or auto", error);
}

static fmrsv_status parse_forecasts(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    if (strcmp(value->text, "all") != 0)
        return parse_days(value, field, "all or auto", error);
    *(size_t *)field = FMRSV_ALL_FORECASTS;
    return FMRSV_OK;
}

static fmrsv_status parse_scheme(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    static const char *const schemes[] = {"rolling", "expanding"};
    size_t chosen = 0;
    FMRSV_TRY(fmrsv_parse_choice(value, schemes, FMRSV_COUNT(schemes), &chosen, error));
    *(bool *)field = chosen == 1;
    return FMRSV_OK;
}

static fmrsv_status parse_horizon(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    FMRSV_TRY(parse_window(value, field, error));
    if (*(size_t *)field > FMRSV_MAX_HORIZON)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "expected at most %d days, not %s",
                          FMRSV_MAX_HORIZON, value->text);
    return FMRSV_OK;
}

static fmrsv_status parse_rebalancing(const fmrsv_key_value *value, void *field,
                                      fmrsv_error *error) {
    static const char *const names[] = {"none", "daily", "weekly", "monthly", "quarterly"};
    static const size_t days[] = {0, 1, 5, 21, 63};
    fmrsv_rebalancing *self = field;
    size_t chosen = 0;
    *self = (fmrsv_rebalancing){.rhythm = FMRSV_EVERY_FEW_DAYS};
    if (fmrsv_parse_count(value, &self->days, NULL) == FMRSV_OK)
        return FMRSV_OK;
    if (fmrsv_parse_choice(value, names, FMRSV_COUNT(names), &chosen, NULL) != FMRSV_OK)
        return fmrsv_fail(
            error, FMRSV_ERR_USAGE,
            "expected none, daily, weekly, monthly, quarterly or a number of days, not '%s'",
            value->text);
    *self = (fmrsv_rebalancing){(fmrsv_rhythm)chosen, days[chosen]};
    return FMRSV_OK;
}

fmrsv_status fmrsv_backtest_settle(fmrsv_backtest_settings *self, bool capped, fmrsv_error *error) {
    if (self->rebalancing.rhythm && self->every > 1)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "backtest.every samples days, and backtest.rebalance holds a portfolio "
                          "through them all: keep one of the two");
    if (!self->horizon)
        self->horizon = self->rebalancing.rhythm
                            ? fmrsv_min_size(self->rebalancing.days, FMRSV_MAX_HORIZON)
                            : 1;
    if (capped && self->every > 1)
        return fmrsv_fail(error, FMRSV_ERR_USAGE,
                          "portfolio.max_turnover needs a portfolio that is held: set "
                          "backtest.rebalance = %zu in place of backtest.every",
                          self->every);
    if (capped && !self->rebalancing.rhythm)
        self->rebalancing = (fmrsv_rebalancing){FMRSV_EVERY_FEW_DAYS, 1};
    return FMRSV_OK;
}

static const fmrsv_key keys[] = {
    {"window", "auto", parse_window, offsetof(fmrsv_backtest_settings, window)},
    {"forecasts", "auto", parse_forecasts, offsetof(fmrsv_backtest_settings, forecasts)},
    {"every", "1", fmrsv_parse_count, offsetof(fmrsv_backtest_settings, every)},
    {"scheme", "rolling", parse_scheme, offsetof(fmrsv_backtest_settings, expanding)},
    {"horizon", "auto", parse_horizon, offsetof(fmrsv_backtest_settings, horizon)},
    {"rebalance", "none", parse_rebalancing, offsetof(fmrsv_backtest_settings, rebalancing)},
    {"min_history", "auto", parse_window, offsetof(fmrsv_backtest_settings, min_history)},
};

const fmrsv_section fmrsv_backtest_section = {"backtest", keys, FMRSV_COUNT(keys)};
