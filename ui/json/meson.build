ui_sources += files(
  'report.c',
)
