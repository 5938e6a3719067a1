unit_tests += {'api': files('test_api.c', 'test_files.c')}
