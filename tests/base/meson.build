unit_tests += {'base': files('test_base.c')}
unit_tests += {'random': files('test_random.c')}
