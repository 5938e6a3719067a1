library_sources += files('advice.c', 'job.c', 'key.c', 'syntax.c', 'text.c')
library_sources += files('sections/backtest.c', 'sections/data.c', 'sections/evaluation.c',
  'sections/mcmc.c', 'sections/model.c', 'sections/output.c', 'sections/portfolio.c',
  'sections/prior.c', 'sections/report.c')
