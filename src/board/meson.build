core_sources += files(
  'face.c',
  'font.c',
  'keyfile.c',
  'open.c',
  'parse.c',
  'parse_wires.c',
  'render.c',
  'save.c',
  'text.c',
  'wiring.c',
)

subdir('solver')
