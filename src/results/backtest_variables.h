/* The axes and arrays of backtest.h5. handle.h makes a handle of each row, and backtest.h a field
 * of fmrsv_results. */
#pragma once

/* X(name) */
#define FMRSV_BACKTEST_AXES(X)                                                                     \
    X(model)                                                                                       \
    X(model2)                                                                                      \
    X(date)                                                                                        \
    X(day)                                                                                         \
    X(level)                                                                                       \
    X(loss)                                                                                        \
    X(parameter)                                                                                   \
    X(portfolio)                                                                                   \
    X(asset)                                                                                       \
    X(asset2)

/* X(name, when, (axes), units, description), in the order of the file. `when` says which files have
 * the array: it is a `presence` of backtest.c. */
#define FMRSV_BACKTEST_ARRAYS(X)                                                                   \
    /* The data. */                                                                                \
    X(returns, ALWAYS, (date, asset), "percent", "100 x log return")                               \
    X(riskfree, ALWAYS, (date), "percent", "daily risk-free rate known on the window's last day")  \
    X(realized_cov, ALWAYS, (date, asset, asset2), "percent^2",                                    \
      "matrix that scores the day: see the attribute realized_proxy")                              \
    X(window_days, ALWAYS, (date), "1", "days in the estimation window")                           \
    X(in_universe, ALWAYS, (date, asset), "1", "1 if the asset is forecast, and may be held")      \
    X(compared, ALWAYS, (date), "1", "1 if every model has a forecast; summaries use these days")  \
    /* Each model's forecasts and their losses. */                                                 \
    X(forecast_mean, ALWAYS, (model, date, asset), "percent", "forecast mean of the returns")      \
    X(forecast_mean_mcse, ALWAYS, (model, date, asset), "percent",                                 \
      "Monte Carlo error of forecast_mean")                                                        \
    X(forecast_cov, ALWAYS, (model, date, asset, asset2), "percent^2",                             \
      "forecast covariance of the returns")                                                        \
    X(forecast_cov_mcse, ALWAYS, (model, date, asset, asset2), "percent^2",                        \
      "Monte Carlo error of forecast_cov")                                                         \
    X(degrees_of_freedom, ALWAYS, (model, date), "1",                                              \
      "of a predictive distribution that is Student's t")                                          \
    X(market_weight, ALWAYS, (model, date, asset), "1",                                            \
      "weight in the market that the model found")                                                 \
    X(market_loading, ALWAYS, (model, date, asset), "1",                                           \
      "forecast slope of the return on that market's")                                             \
    X(market_share, ALWAYS, (model, date, asset), "1",                                             \
      "share of the forecast variance that is due to that market")                                 \
    X(failed, ALWAYS, (model, date), "1", "1 if the model has no forecast")                        \
    X(qlike, ALWAYS, (model, date), "1",                                                           \
      "tr(S^-1 W) - log|S^-1 W| - p for forecast S and realized W")                                \
    X(frobenius, ALWAYS, (model, date), "percent^2", "Frobenius norm of S - W")                    \
    X(log_density, ALWAYS, (model, date), "1", "log predictive density of the observed returns")   \
    /* The chains behind them. */                                                                  \
    X(converged, ALWAYS, (model, date), "1",                                                       \
      "0 if the chain has an R-hat over 1.05 or an ESS under 100")                                 \
    X(min_ess, ALWAYS, (model, date), "1", "smallest effective sample size of the chain")          \
    X(max_rhat, ALWAYS, (model, date), "1", "largest R-hat of the chain")                          \
    X(max_variance_error, ALWAYS, (model, date), "1",                                              \
      "largest Monte Carlo error of an asset's forecast variance, over that variance")             \
    X(draws, ALWAYS, (model, date), "1", "draws kept from each chain")                             \
    X(burnin, ALWAYS, (model, date), "1", "sweeps discarded from each chain")                      \
    X(retries, ALWAYS, (model, date), "1", "chains that began again after a numerical failure")    \
    X(instruction_set, ALWAYS, (model, date), "1",                                                 \
      "that the chain ran on: 1 baseline, 2 AVX2, 3 AVX-512")                                      \
    /* The portfolios, day by day. */                                                              \
    X(weights, ALWAYS, (model, portfolio, date, asset), "1",                                       \
      "share of wealth; the rest is in cash")                                                      \
    X(risk_contribution, ALWAYS, (model, portfolio, date, asset), "1",                             \
      "share of forecast_variance: w (Sw) / w'Sw")                                                 \
    X(target_missed, ALWAYS, (model, portfolio, date), "1",                                        \
      "1 if no allowed weights reach the target")                                                  \
    X(forecast_variance, ALWAYS, (model, portfolio, date), "percent^2", "w'Sw for weights w")      \
    X(realized_variance, ALWAYS, (model, portfolio, date), "percent^2", "w'Ww for weights w")      \
    X(realized_variance_mcse, ALWAYS, (model, portfolio, date), "percent^2",                       \
      "Monte Carlo error of realized_variance")                                                    \
    X(cumulative_realized_variance, ALWAYS, (model, portfolio, date), "percent^2",                 \
      "running sum of realized_variance over the compared days")                                   \
    X(portfolio_return, ALWAYS, (model, portfolio, date), "percent",                               \
      "w'y + (1 - w'1) riskfree, before costs")                                                    \
    X(turnover, ALWAYS, (model, portfolio, date), "1", "share of wealth traded")                   \
    X(net_return, ALWAYS, (model, portfolio, date), "percent", "portfolio_return less costs")      \
    X(drawdown, ALWAYS, (model, portfolio, date), "percent",                                       \
      "fall of wealth from its peak, after costs")                                                 \
    X(wealth, WHEN_HELD, (model, portfolio, day), "1",                                             \
      "value at the day's close of 1 invested before the first, after costs")                      \
    X(value_at_risk, ALWAYS, (model, portfolio, level, date), "percent",                           \
      "loss that is exceeded with the chance `level`")                                             \
    X(expected_shortfall, ALWAYS, (model, portfolio, level, date), "percent",                      \
      "expected loss beyond the value at risk")                                                    \
    /* The portfolios over all the days. */                                                        \
    X(total_realized_variance, ALWAYS, (model, portfolio), "percent^2",                            \
      "cumulative realized variance at the end")                                                   \
    X(total_realized_variance_mcse, ALWAYS, (model, portfolio), "percent^2",                       \
      "Monte Carlo error of total_realized_variance")                                              \
    X(largest_day_share, ALWAYS, (model, portfolio), "1",                                          \
      "share of the total that its largest day makes up")                                          \
    X(missed_days, ALWAYS, (model, portfolio), "1",                                                \
      "compared days on which the target was missed")                                              \
    X(return_days, ALWAYS, (scalar), "1",                                                          \
      "compared days with every return, and no overlap: those of the VaR tests")                   \
    X(annual_return, ALWAYS, (model, portfolio), "percent",                                        \
      "mean log return of a year, after costs")                                                    \
    X(annual_volatility, ALWAYS, (model, portfolio), "percent",                                    \
      "volatility of a year's log return, after costs")                                            \
    X(annual_cost, ALWAYS, (model, portfolio), "percent", "mean cost of a year's trades")          \
    X(sharpe_ratio, ALWAYS, (model, portfolio), "1", "annualised Sharpe ratio, after costs")       \
    X(max_drawdown, ALWAYS, (model, portfolio), "percent", "largest drawdown")                     \
    X(mean_turnover, ALWAYS, (model, portfolio), "1", "mean turnover after the first day")         \
    X(annual_forecast_volatility, ALWAYS, (model, portfolio), "percent",                           \
      "root of the mean forecast variance, annualised")                                            \
    X(annual_real_volatility, ALWAYS, (model, portfolio), "percent",                               \
      "sd of the returns that were forecast, before costs, annualised")                            \
    X(volatility_ratio, ALWAYS, (model, portfolio), "1", "real over forecast volatility")          \
    X(volatility_ratio_lower, ALWAYS, (model, portfolio), "1", "lower end of its 95% interval")    \
    X(volatility_ratio_upper, ALWAYS, (model, portfolio), "1", "upper end of its 95% interval")    \
    X(violation_rate, ALWAYS, (model, portfolio, level), "1",                                      \
      "share of days with a loss beyond the value at risk")                                        \
    X(kupiec_pvalue, ALWAYS, (model, portfolio, level), "1",                                       \
      "Kupiec's test that violation_rate is the level")                                            \
    X(christoffersen_pvalue, ALWAYS, (model, portfolio, level), "1",                               \
      "Christoffersen's test of independent violations")                                           \
    X(conditional_coverage_pvalue, ALWAYS, (model, portfolio, level), "1",                         \
      "Christoffersen's joint test of both")                                                       \
    X(shortfall_ratio, ALWAYS, (model, portfolio, level), "1",                                     \
      "loss over expected_shortfall on the days of violation")                                     \
    /* The models against each other. */                                                           \
    X(loss_days, ALWAYS, (loss), "1", "compared days on which the loss is known")                  \
    X(mean_loss, ALWAYS, (model, loss), "1",                                                       \
      "mean loss; a portfolio's loss is its realized variance")                                    \
    X(mean_loss_mcse, ALWAYS, (model, loss), "1", "Monte Carlo error of mean_loss")                \
    X(loss_difference_mcse, ALWAYS, (model, model2, loss), "1",                                    \
      "Monte Carlo error of a difference in mean_loss")                                            \
    X(tied_with_best, ALWAYS, (model, loss), "1",                                                  \
      "1 if lowest, or within two Monte Carlo errors of it")                                       \
    X(ranking_resolved, ALWAYS, (loss), "1",                                                       \
      "1 if all models are over two Monte Carlo errors apart")                                     \
    X(dm_statistic, ALWAYS, (model, model2, loss), "1",                                            \
      "Diebold-Mariano statistic; negative favours model")                                         \
    X(dm_pvalue, ALWAYS, (model, model2, loss), "1", "two-sided p-value of dm_statistic")          \
    X(mcs_pvalue, ALWAYS, (model, loss), "1", "p-value of the model confidence set")               \
    X(in_confidence_set, ALWAYS, (model, loss), "1", "1 if in the model confidence set")           \
    /* Each window's bias correction. */                                                           \
    X(bias_scale, WITH_RCOV, (date, asset), "1", "c: the window's factor on realized variances")   \
    X(bias_shift, WITH_RCOV, (date, asset, asset2), "1",                                           \
      "C: the window's shift of log correlations")                                                 \
    /* Each window's posterior. */                                                                 \
    X(posterior_mean, WITH_CHAINS, (model, date, parameter), "1", "posterior mean in the window")  \
    X(posterior_sd, WITH_CHAINS, (model, date, parameter), "1", "posterior standard deviation")    \
    X(posterior_mcse, WITH_CHAINS, (model, date, parameter), "1",                                  \
      "Monte Carlo error of posterior_mean")                                                       \
    X(posterior_lower, WITH_CHAINS, (model, date, parameter), "1", "posterior 2.5% quantile")      \
    X(posterior_upper, WITH_CHAINS, (model, date, parameter), "1", "posterior 97.5% quantile")     \
    X(posterior_ess, WITH_CHAINS, (model, date, parameter), "1", "bulk effective sample size")     \
    X(posterior_rhat, WITH_CHAINS, (model, date, parameter), "1", "rank-normalised split R-hat")
