core_sources += files(
  'characters.c',
  'face.c',
  'fields.c',
  'font.c',
  'lit.c',
  'match.c',
  'open.c',
  'parse.c',
  'parse_fields.c',
  'parse_wires.c',
  'render.c',
  'save.c',
  'shift_section.c',
  'text.c',
  'wiring.c',
  'words.c',
)

subdir('solver')
