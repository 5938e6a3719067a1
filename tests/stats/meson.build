unit_tests += {'diagnostics': files('test_diagnostics.c')}
unit_tests += {'compare': files('test_compare.c')}
unit_tests += {'clustering': files('test_clustering.c')}
unit_tests += {'matrix': files('test_matrix.c')}
