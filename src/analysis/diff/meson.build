core_sources += files(
  'align.c',
  'diff.c',
  'profile.c',
)
