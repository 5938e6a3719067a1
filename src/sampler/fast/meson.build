library_sources += files('scalar.c', 'volatility/dynamics.c', 'volatility/proposal.c',
  'ziggurat.c')
kernel_sources += files('adapt.c', 'delta.c', 'engine.c', 'factors/collapse.c',
  'factors/curvature.c', 'factors/factor_mean.c', 'factors/factors.c', 'factors/gauge.c',
  'factors/indices.c',
  'factors/loadings.c', 'factors/rotation.c', 'factors/scale.c', 'factors/scores.c',
  'factors/shear.c', 'noise.c', 'observations.c',
  'shift.c', 'start.c', 'state.c', 'sums.c', 'sweep.c', 'traces.c', 'volatility/block.c',
  'volatility/gaussian.c', 'volatility/likelihood.c', 'volatility/passes.c',
  'volatility/transport.c', 'volatility/volatility.c', 'wishart.c')
if get_option('invariants')
  kernel_sources += files('invariants/checker.c', 'invariants/inverses.c', 'invariants/paths.c',
    'invariants/steps.c', 'invariants/sums.c', 'invariants/window.c')
endif
