/* The arrays of forecast.h5. It has the axes of a backtest, with one date, so that the forecasts of
 * several days can be joined. */
#pragma once

/* X(name): the rows of backtest_variables.h that need nothing of the day itself. */
#define FMRSV_FORECAST_SHARED_ARRAYS(X)                                                            \
    X(riskfree)                                                                                    \
    X(window_days)                                                                                 \
    X(in_universe)                                                                                 \
    X(forecast_mean)                                                                               \
    X(forecast_mean_mcse)                                                                          \
    X(forecast_cov)                                                                                \
    X(forecast_cov_mcse)                                                                           \
    X(degrees_of_freedom)                                                                          \
    X(market_weight)                                                                               \
    X(market_loading)                                                                              \
    X(market_share)                                                                                \
    X(failed)                                                                                      \
    X(converged)                                                                                   \
    X(min_ess)                                                                                     \
    X(max_rhat)                                                                                    \
    X(max_variance_error)                                                                          \
    X(draws)                                                                                       \
    X(burnin)                                                                                      \
    X(retries)                                                                                     \
    X(instruction_set)                                                                             \
    X(weights)                                                                                     \
    X(risk_contribution)                                                                           \
    X(target_missed)                                                                               \
    X(forecast_variance)                                                                           \
    X(turnover)                                                                                    \
    X(value_at_risk)                                                                               \
    X(expected_shortfall)                                                                          \
    X(bias_scale)                                                                                  \
    X(bias_shift)                                                                                  \
    X(posterior_mean)                                                                              \
    X(posterior_sd)                                                                                \
    X(posterior_mcse)                                                                              \
    X(posterior_lower)                                                                             \
    X(posterior_upper)                                                                             \
    X(posterior_ess)                                                                               \
    X(posterior_rhat)

/* X(name, (axes), units, description): those that only a forecast has. */
#define FMRSV_FORECAST_ARRAYS(X)                                                                   \
    X(forecast_volatility, (model, date, asset), "percent", "root of the forecast variance")       \
    X(forecast_correlation, (model, date, asset, asset2), "1",                                     \
      "forecast correlation of the returns")                                                       \
    X(portfolio_mean, (model, portfolio, date), "percent",                                         \
      "w'm + (1 - w'1) riskfree, for the forecast mean m")
