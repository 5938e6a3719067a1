unit_tests += {'hdf': files('test_hdf.c')}
