unit_tests += {'geweke': files('test_geweke.c', 'moments.c') + joint}
unit_tests += {'paper': files('test_paper.c') + joint}
unit_tests += {'acceptance': files('test_acceptance.c')}
unit_tests += {'tails': files('test_tails.c') + joint}
