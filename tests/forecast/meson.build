unit_tests += {'predictive': files('test_predictive.c')}
unit_tests += {'density': files('test_density.c')}
