library_sources += files('assemble.c', 'dataset.c', 'image.c', 'read.c', 'session.c', 'slice.c',
  'write.c')
