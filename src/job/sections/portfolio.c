#include "job/sections/portfolio.h"

#include <string.h>

#include "job/sections/evaluation.h"

const char *const fmrsv_portfolio_kind_names[FMRSV_PORTFOLIO_KINDS] = {"target", "gmv", "long-only",
                                                                       "equal", "risk-parity"};

size_t fmrsv_portfolios_of_kind(const fmrsv_portfolio_settings *self, fmrsv_portfolio_kind kind) {
    return self->kinds[kind] * (kind == FMRSV_TARGET ? self->targets.count : 1);
}

fmrsv_status fmrsv_portfolio_check(const fmrsv_portfolio_settings *self, fmrsv_error *error) {
    for (fmrsv_portfolio_kind kind = 0; kind < FMRSV_PORTFOLIO_KINDS; kind++)
        if (fmrsv_portfolios_of_kind(self, kind) > 0)
            return FMRSV_OK;
    return fmrsv_fail(
        error, FMRSV_ERR_USAGE,
        "there is no portfolio: add gmv to portfolio.kinds, or set portfolio.targets");
}

static fmrsv_status parse_kinds(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    fmrsv_names names = {0};
    FMRSV_TRY(fmrsv_parse_names(value, &names, error));
    for (size_t i = 0; i < names.count; i++) {
        const fmrsv_key_value name = {.text = names.items[i]};
        size_t chosen = 0;
        FMRSV_TRY(fmrsv_parse_choice(&name, fmrsv_portfolio_kind_names, FMRSV_PORTFOLIO_KINDS,
                                     &chosen, error));
        ((bool *)field)[chosen] = true;
    }
    return FMRSV_OK;
}

static fmrsv_status parse_cap(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    double *cap = field;
    *cap = 0;
    if (strcmp(value->text, "none") == 0 ||
        (fmrsv_parse_number(value, cap, error) == FMRSV_OK && *cap > 0))
        return FMRSV_OK;
    return fmrsv_fail(error, FMRSV_ERR_USAGE, "expected a share of wealth above 0, or none");
}

static fmrsv_status parse_max_weight(const fmrsv_key_value *value, void *field,
                                     fmrsv_error *error) {
    FMRSV_TRY(parse_cap(value, field, error));
    if (*(double *)field > 1)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "expected at most 1: write 0.25 for 25%%");
    return FMRSV_OK;
}

static fmrsv_status parse_cost(const fmrsv_key_value *value, void *field, fmrsv_error *error) {
    FMRSV_TRY(fmrsv_parse_number(value, field, error));
    if (*(double *)field < 0)
        return fmrsv_fail(error, FMRSV_ERR_USAGE, "expected 0 or more basis points");
    return FMRSV_OK;
}

static const fmrsv_key keys[] = {
    {"kinds", "target, gmv, long-only, equal", parse_kinds,
     offsetof(fmrsv_portfolio_settings, kinds)},
    {"targets", "0.004, 0.01, 0.02", fmrsv_parse_distinct_numbers,
     offsetof(fmrsv_portfolio_settings, targets)},
    {"max_weight", "none", parse_max_weight, offsetof(fmrsv_portfolio_settings, max_weight)},
    {"max_gross", "none", parse_cap, offsetof(fmrsv_portfolio_settings, max_gross)},
    {"max_turnover", "none", parse_cap, offsetof(fmrsv_portfolio_settings, max_turnover)},
    {"cost", "0", parse_cost, offsetof(fmrsv_portfolio_settings, cost)},
};

const fmrsv_section fmrsv_portfolio_section = {"portfolio", keys, FMRSV_COUNT(keys)};
