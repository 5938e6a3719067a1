unit_tests += {'simulate': files('test_simulate.c', 'from_priors.c'), 'horizon': files('test_horizon.c')}
