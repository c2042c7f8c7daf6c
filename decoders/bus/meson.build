core_sources += files(
  'encoder.c',
  'framer.c',
  'strobed.c',
  'timing.c',
  'two_wire.c',
)
