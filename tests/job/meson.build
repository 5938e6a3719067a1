unit_tests += {'job': files('test_job.c')}
