ui_sources += files(
  'detail.c',
  'display.c',
  'findings.c',
  'frames.c',
  'help.c',
  'picker.c',
  'ram.c',
  'timing.c',
  'wave.c',
  'wave_labels.c',
  'why.c',
)
