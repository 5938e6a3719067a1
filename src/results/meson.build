library_sources += files('backtest.c', 'file.c', 'fit.c', 'fit_days.c', 'fit_draws.c', 'fit_pointwise.c',
  'forecast.c', 'handle.c', 'variables.c')
