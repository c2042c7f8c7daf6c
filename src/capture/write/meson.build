core_sources += files(
  'recording.c',
  'scale.c',
  'sr.c',
  'vcd.c',
  'waiting.c',
  'writer.c',
)
