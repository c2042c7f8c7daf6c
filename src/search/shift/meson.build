core_sources += files(
  'cuts.c',
  'find.c',
  'judge.c',
  'selects.c',
  'pulses.c',
  'words.c',
)
