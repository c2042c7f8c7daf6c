core_sources += files(
  'alternatives.c',
  'backlog.c',
  'blame.c',
  'expect.c',
  'identify.c',
  'lifeline.c',
  'pins.c',
  'readings.c',
  'refresh.c',
  'session.c',
  'survey.c',
  'update.c',
  'watch.c',
  'wire_in.c',
)

subdir('diff')
subdir('history')
subdir('why')
