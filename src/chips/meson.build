core_sources += files(
  'files.c',
)
