core_sources += files(
  'bench.c',
  'cursor.c',
  'options.c',
  'recall.c',
)
