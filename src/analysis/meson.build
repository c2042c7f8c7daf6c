core_sources += files(
  'backlog.c',
  'bus_scan.c',
  'detect.c',
  'expect.c',
  'fit.c',
  'identify.c',
  'pins.c',
  'readings.c',
  'refresh.c',
  'search.c',
  'session.c',
  'update.c',
  'watch.c',
  'wire_in.c',
)

subdir('diff')
subdir('history')
subdir('why')
