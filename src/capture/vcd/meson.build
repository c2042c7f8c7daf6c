core_sources += files(
  'channels.c',
  'header.c',
  'vcd.c',
)
