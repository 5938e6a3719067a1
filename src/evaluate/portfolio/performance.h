/* What an investor who held a portfolio would have seen. Returns are 100 x log returns. */
#pragma once

#include <stddef.h>

/* Running sums over consecutive periods. A zeroed one is empty. */
typedef struct {
    double periods;
    double mean, squares; /* of the returns after costs; the squares around the mean */
    double excess_mean, excess_squares; /* the same, beyond the risk-free rate */
    double below_peak, deepest;         /* of the logarithm of wealth */
    double trades, turnover;            /* after the first position, which is given */
} fmrsv_track;

void fmrsv_track_add(fmrsv_track *self, double net_return, double riskfree);

static inline void fmrsv_track_trade(fmrsv_track *self, double turnover) {
    self->trades++;
    self->turnover += turnover;
}

/* The fall of wealth from its peak, in percent. */
double fmrsv_track_drawdown(const fmrsv_track *self);

/* Net of costs. All but the ratio and the turnover are in percent. */
typedef struct {
    double annual_return, annual_volatility, annual_cost;
    double sharpe_ratio, max_drawdown, mean_turnover;
} fmrsv_performance;

/* `cost` is in basis points of the value traded. */
fmrsv_performance fmrsv_track_performance(const fmrsv_track *self, double periods_per_year,
                                          double cost);
