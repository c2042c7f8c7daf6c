core_sources += files(
  'file.c',
  'keys.c',
  'values.c',
)
