library_sources += files('archive.c', 'buffer.c', 'date.c', 'error.c', 'hash.c', 'notes.c', 'pool.c',
  'thread.c', 'files/file.c', 'files/spool.c', 'files/stream.c', 'files/text.c',
  'numeric/dense.c', 'numeric/isa.c', 'numeric/random.c',
  'text/decimal.c', 'text/phrase.c', 'text/suggest.c')

# Run at every build, but compiled again only when the digest changes.
library_sources += vcs_tag(command: ['sh', meson.current_source_dir() / 'source_digest.sh'],
  input: 'source_digest.c.in', output: 'source_digest.c')
kernel_sources += files('numeric/elementwise.c')
