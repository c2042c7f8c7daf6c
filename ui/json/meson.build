ui_sources += files(
  'display.c',
  'report.c',
  'values.c',
)
