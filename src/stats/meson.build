library_sources += files('calibration.c', 'clustering.c', 'confidence_set.c', 'coverage.c',
  'diagnostics.c', 'diebold_mariano.c', 'jackknife.c', 'lowest.c', 'matrix.c', 'quadratic.c')
