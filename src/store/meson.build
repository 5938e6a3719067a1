library_sources += files('bundle.c', 'chain_store.c', 'keys.c', 'record.c', 'rounding.c',
  'syncer.c', 'writer.c')
