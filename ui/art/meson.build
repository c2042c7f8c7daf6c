ui_sources += files(
  'art.c',
  'digits.c',
  'matrix.c',
  'picture.c',
  'png.c',
  'scene.c',
  'svg.c',
)
