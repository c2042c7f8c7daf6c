ui_sources += files(
  'art.c',
  'characters.c',
  'digits.c',
  'matrix.c',
  'picture.c',
  'png.c',
  'scene.c',
  'svg.c',
)
