core_sources += files(
  'guess.c',
  'hex.c',
  'lines.c',
  'log.c',
)
