core_sources += files(
  'scale.c',
  'sr.c',
  'vcd.c',
  'writer.c',
)
