library_sources += files('comparison.c', 'escape.c', 'fit_set.c', 'fit_tables.c',
  'forecast_tables.c', 'page.c', 'portfolio_tables.c', 'report.c', 'sources.c', 'style.c',
  'summary_csv.c', 'symbol.c', 'view.c')
library_sources += files('answer/backtest.c', 'answer/fit.c', 'answer/forecast.c',
  'answer/scoreboard.c')
library_sources += files('draw/axis_scale.c', 'draw/bars.c', 'draw/boxplot.c', 'draw/figure.c',
  'draw/heatmap.c', 'draw/plot.c', 'draw/svg.c')
library_sources += files('sections/assets.c', 'sections/forecast.c', 'sections/key.c',
  'sections/provenance.c', 'sections/sections.c')
library_sources += files('sections/backtest/answer.c', 'sections/backtest/chains.c',
  'sections/backtest/losses.c', 'sections/backtest/panels.c', 'sections/backtest/positions.c',
  'sections/backtest/risk.c', 'sections/backtest/tables.c', 'sections/backtest/wealth.c')
library_sources += files('sections/fit/correlations.c', 'sections/fit/forecast.c',
  'sections/fit/posterior.c', 'sections/fit/series.c', 'sections/fit/traces.c')
library_sources += files('table/arrange.c', 'table/array_column.c', 'table/table.c',
  'table/terminal.c', 'table/write.c')
library_sources += files('terminal/fit_text.c', 'terminal/forecast_text.c', 'terminal/screen.c',
  'terminal/summary.c', 'terminal/summary_losses.c', 'terminal/summary_portfolios.c',
  'terminal/summary_remarks.c')
