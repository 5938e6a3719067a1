unit_tests += {'paths': files('test_paths.c')}
unit_tests += {'chain': files('test_chain.c') + joint}
unit_tests += {'long_chains': files('test_long_chains.c') + joint}
# These see the fast sampler from within, so each is compiled like a kernel.
kernel_tests += {
  'lanes': files('test_lanes.c'),
  'densities': files('test_densities.c') + joint,
}
if get_option('invariants')
  kernel_tests += {'invariants': files('test_invariants.c') + joint}
endif
