core_sources += files(
  'ccb.c',
  'encoder.c',
  'framer.c',
  'shift.c',
  'steps.c',
  'strobed.c',
  'timing.c',
  'two_wire.c',
)
