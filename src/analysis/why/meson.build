core_sources += files(
  'commands.c',
  'course.c',
  'diagnosis.c',
  'evidence.c',
  'layout.c',
  'signals.c',
  'state.c',
  'verdict.c',
)
