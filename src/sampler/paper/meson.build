library_sources += files('block.c', 'covariance.c', 'delta.c', 'draws.c', 'dynamics.c', 'engine.c',
  'factors.c', 'loadings.c', 'start.c', 'volatility.c')
