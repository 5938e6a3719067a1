/* The axes and arrays of fit-<model>.h5. handle.h makes a handle of each row: that of "paths/date"
 * is paths_date. */
#pragma once

/* X(group, name) */
#define FMRSV_FIT_AXES(X)                                                                          \
    X(posterior, chain)                                                                            \
    X(posterior, draw)                                                                             \
    X(posterior, series)                                                                           \
    X(posterior, asset)                                                                            \
    X(posterior, factor)                                                                           \
    X(posterior, entry)                                                                            \
    X(summary, quantity)                                                                           \
    X(forecast, asset)                                                                             \
    X(forecast, asset2)                                                                            \
    X(forecast, portfolio)                                                                         \
    X(observed_data, date)                                                                         \
    X(observed_data, asset)                                                                        \
    X(observed_data, factor)                                                                       \
    X(log_likelihood, chain)                                                                       \
    X(log_likelihood, draw)                                                                        \
    X(log_likelihood, date)                                                                        \
    X(log_likelihood, asset)                                                                       \
    X(posterior_predictive, chain)                                                                 \
    X(posterior_predictive, draw)                                                                  \
    X(posterior_predictive, date)                                                                  \
    X(posterior_predictive, asset)                                                                 \
    X(paths, date)                                                                                 \
    X(paths, series)                                                                               \
    X(paths, asset)                                                                                \
    X(paths, factor)                                                                               \
    X(paths, pair)                                                                                 \
    X(paths, featured_pair)                                                                        \
    X(periods, period)                                                                             \
    X(periods, asset)                                                                              \
    X(periods, asset2)                                                                             \
    X(bias, date)                                                                                  \
    X(bias, pair)                                                                                  \
    X(bias, asset)                                                                                 \
    X(bias, asset2)

/* X(group, name, (axes), units, description). An array's axes are in its own group. */
#define FMRSV_FIT_ARRAYS(X)                                                                        \
    X(posterior, mu, (posterior_chain, posterior_draw, posterior_series), "",                      \
      "level of the log variance")                                                                 \
    X(posterior, phi, (posterior_chain, posterior_draw, posterior_series), "",                     \
      "persistence of the log variance")                                                           \
    X(posterior, sigma_eta, (posterior_chain, posterior_draw, posterior_series), "",               \
      "standard deviation of its shocks")                                                          \
    X(posterior, beta, (posterior_chain, posterior_draw, posterior_asset, posterior_factor), "",   \
      "factor loading")                                                                            \
    X(posterior, alpha, (posterior_chain, posterior_draw, posterior_entry), "",                    \
      "A below its diagonal, row by row")                                                          \
    X(posterior, gamma, (posterior_chain, posterior_draw, posterior_factor), "percent",            \
      "mean of the factor")                                                                        \
    X(posterior, psi, (posterior_chain, posterior_draw, posterior_factor), "",                     \
      "persistence of the factor")                                                                 \
    X(posterior, rho, (posterior_chain, posterior_draw, posterior_factor), "", "leverage")         \
    X(posterior, sigma_nu, (posterior_chain, posterior_draw, posterior_factor), "percent",         \
      "standard deviation of the index's noise")                                                   \
    X(posterior, delta, (posterior_chain, posterior_draw), "",                                     \
      "precision of the realized covariances")                                                     \
    X(summary, mean, (summary_quantity), "", "posterior mean")                                     \
    X(summary, sd, (summary_quantity), "", "posterior standard deviation")                         \
    X(summary, mcse, (summary_quantity), "", "Monte Carlo standard error of the mean")             \
    X(summary, lower, (summary_quantity), "", "2.5% quantile")                                     \
    X(summary, upper, (summary_quantity), "", "97.5% quantile")                                    \
    X(summary, ess_bulk, (summary_quantity), "", "bulk effective sample size")                     \
    X(summary, ess_tail, (summary_quantity), "", "tail effective sample size")                     \
    X(summary, rhat, (summary_quantity), "", "rank-normalised split R-hat")                        \
    X(summary, inefficiency, (summary_quantity), "", "inefficiency factor")                        \
    X(summary, truth, (summary_quantity), "", "the value that made the simulated data")            \
    X(forecast, forecast_mean, (forecast_asset), "percent",                                        \
      "predictive mean of the next day's returns")                                                 \
    X(forecast, forecast_mean_mcse, (forecast_asset), "percent", "Monte Carlo standard error")     \
    X(forecast, forecast_cov, (forecast_asset, forecast_asset2), "percent^2",                      \
      "predictive covariance of the next day's returns")                                           \
    X(forecast, forecast_cov_mcse, (forecast_asset, forecast_asset2), "percent^2",                 \
      "Monte Carlo standard error")                                                                \
    X(forecast, riskfree, (scalar), "percent a day", "the rate behind the weights")                \
    X(forecast, weights, (forecast_portfolio, forecast_asset), "",                                 \
      "share of wealth; the rest earns the risk-free rate")                                        \
    X(forecast, target_missed, (forecast_portfolio), "", "1 if the target return is out of reach") \
    X(observed_data, returns, (observed_data_date, observed_data_asset), "percent",                \
      "100 x log return")                                                                          \
    X(observed_data, indices, (observed_data_date, observed_data_factor), "percent",               \
      "100 x log return of the index that measures the factor")                                    \
    X(log_likelihood, returns,                                                                     \
      (log_likelihood_chain, log_likelihood_draw, log_likelihood_date, log_likelihood_asset), "",  \
      "log density of the return, given the parameters and that day's h and f")                    \
    X(posterior_predictive, returns,                                                               \
      (posterior_predictive_chain, posterior_predictive_draw, posterior_predictive_date,           \
       posterior_predictive_asset),                                                                \
      "percent", "a replicate of the return, given the same")                                      \
    X(paths, log_variance, (paths_date, paths_series), "",                                         \
      "posterior mean of h, the log of the series' own variance")                                  \
    X(paths, log_variance_lower, (paths_date, paths_series), "", "2.5% quantile")                  \
    X(paths, log_variance_upper, (paths_date, paths_series), "", "97.5% quantile")                 \
    X(paths, latent_factor, (paths_date, paths_factor), "percent",                                 \
      "posterior mean of the factor f")                                                            \
    X(paths, latent_factor_lower, (paths_date, paths_factor), "percent", "2.5% quantile")          \
    X(paths, latent_factor_upper, (paths_date, paths_factor), "percent", "97.5% quantile")         \
    X(paths, volatility, (paths_date, paths_asset), "percent",                                     \
      "posterior mean of the return's standard deviation")                                         \
    X(paths, correlation, (paths_date, paths_pair), "", "posterior mean of the correlation")       \
    X(paths, featured_correlation, (paths_date, paths_featured_pair), "",                          \
      "posterior mean of the correlation")                                                         \
    X(paths, featured_correlation_lower, (paths_date, paths_featured_pair), "", "2.5% quantile")   \
    X(paths, featured_correlation_upper, (paths_date, paths_featured_pair), "", "97.5% quantile")  \
    X(periods, first_day, (periods_period), FMRSV_DATE_UNITS, "first day of the period")           \
    X(periods, last_day, (periods_period), FMRSV_DATE_UNITS, "last day of the period")             \
    X(periods, correlation, (periods_period, periods_asset, periods_asset2), "",                   \
      "posterior mean of the correlation, averaged over the period")                               \
    X(bias, correlation_change, (bias_date, bias_pair), "",                                        \
      "corrected less raw realized correlation")                                                   \
    X(bias, bias_scale, (bias_asset), "", "c, which multiplies the realized variance")             \
    X(bias, bias_shift, (bias_asset, bias_asset2), "",                                             \
      "C, which is added to the log of the realized correlation matrix")
