core_sources += files(
  'cuts.c',
  'find.c',
  'judge.c',
  'selects.c',
  'trace.c',
  'words.c',
)
