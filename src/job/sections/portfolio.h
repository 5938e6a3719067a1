/* The [portfolio] section. */
#pragma once

#include "job/key.h"

/* In the order of the results. */
typedef enum {
    FMRSV_TARGET,
    FMRSV_GMV,
    FMRSV_LONG_ONLY,
    FMRSV_EQUAL,
    FMRSV_RISK_PARITY,
    FMRSV_PORTFOLIO_KINDS
} fmrsv_portfolio_kind;

extern const char *const fmrsv_portfolio_kind_names[FMRSV_PORTFOLIO_KINDS];

typedef struct {
    bool kinds[FMRSV_PORTFOLIO_KINDS];
    double max_turnover;   /* 0 for no cap */
    fmrsv_numbers targets; /* percent a day */
    double max_weight;     /* of an asset in the long-only portfolio; 0 for no cap */
    double max_gross;      /* of the sum of a target portfolio's absolute weights; 0 for no cap */
    double cost;           /* basis points of the value traded */
} fmrsv_portfolio_settings;

extern const fmrsv_section fmrsv_portfolio_section;

/* How many portfolios there are of a kind. */
size_t fmrsv_portfolios_of_kind(const fmrsv_portfolio_settings *self, fmrsv_portfolio_kind kind);

/* Refuses settings that leave no portfolio. */
fmrsv_status fmrsv_portfolio_check(const fmrsv_portfolio_settings *self, fmrsv_error *error);
