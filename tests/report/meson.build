unit_tests += {'drawing': files('test_drawing.c')}
