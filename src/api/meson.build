api_sources = files('data.c', 'folders.c', 'forecast.c', 'library.c', 'listing.c', 'result.c',
  'run.c', 'settings.c', 'understood.c')

# The program writes these folders too.
library_sources += files('folders/csv_writer.c', 'folders/options.c', 'folders/realize_options.c',
  'folders/realized.c', 'folders/simulated.c')
