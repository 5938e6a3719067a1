library_sources += files('forecast.c', 'labels.c', 'model.c', 'parameters.c', 'preset.c', 'simulate.c')
