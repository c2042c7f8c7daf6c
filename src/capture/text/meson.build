core_sources += files(
  'changes.c',
  'clock.c',
  'encoding.c',
  'pump.c',
  'text.c',
)
