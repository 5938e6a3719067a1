library_sources += files('compare.c', 'fit_weights.c', 'holding.c', 'kept.c', 'limit.c', 'outcome.c', 'record.c',
  'reduce.c', 'score.c', 'scores.c', 'spread.c', 'total.c', 'unscored.c')
library_sources += files('portfolio/loss.c', 'portfolio/performance.c', 'portfolio/portfolio.c',
  'portfolio/turnover.c')
