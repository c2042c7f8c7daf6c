core_sources += files(
  'blink.c',
  'history.c',
  'monitor.c',
  'pace.c',
)
