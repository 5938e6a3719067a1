library_sources += files('burnin.c', 'chain.c', 'estimate.c', 'guess.c', 'paths.c', 'posterior.c',
  'selection.c', 'version.c')
foreach part : ['controls', 'moments', 'pacing', 'quantities', 'stopping', 'summarise']
  library_sources += files('review' / part + '.c')
endforeach

subdir('fast')
subdir('paper')
