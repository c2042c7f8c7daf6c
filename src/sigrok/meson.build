core_sources += files(
  'catalog.c',
  'feed.c',
  'host.c',
  'leaks.c',
  'library.c',
  'rate.c',
  'run.c',
  'shelf.c',
  'spool.c',
  'stack.c',
  'track.c',
)
