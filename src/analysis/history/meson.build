core_sources += files(
  'blink.c',
  'clash.c',
  'content.c',
  'crosstalk.c',
  'flicker.c',
  'history.c',
  'levels.c',
  'monitor.c',
  'pace.c',
  'restarts.c',
)
