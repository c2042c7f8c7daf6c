core_sources += files(
  'commands.c',
  'diagnosis.c',
  'evidence.c',
  'signals.c',
  'unknown.c',
)
