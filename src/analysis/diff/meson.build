core_sources += files(
  'diff.c',
  'profile.c',
)
