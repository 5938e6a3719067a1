library_sources += files('external.c', 'forecast.c', 'forecaster.c', 'history.c', 'plausible.c',
  'predictive.c', 'draws/density.c', 'draws/mixture.c', 'draws/residual.c')
library_sources += files('forecasters/har/correlation.c', 'forecasters/har/variance.c')
foreach part : ['blend', 'calendar', 'horizon', 'likelihood', 'realized',
                'regression', 'returns', 'tails', 'views']
  library_sources += files('forecasters/dynamic' / part + '.c')
endforeach
library_sources += files('series/daily.c', 'series/gaps.c', 'series/sample.c')

# Reading the table also makes the build configure itself again when a row changes.
foreach row : import('fs').read('table.def').split('\n')
  if row.startswith('FORECASTER(')
    library_sources += files('forecasters' / row.split('"')[1])
  endif
endforeach
