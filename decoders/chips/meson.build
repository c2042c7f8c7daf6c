core_sources += files(
  'bare.c',
  'bl55088.c',
  'ccb.c',
  'digit.c',
  'facts.c',
  'grid.c',
  'grid_shape.c',
  'ht1621.c',
  'ht16k33.c',
  'max7219.c',
  'pcf8576.c',
  'registry.c',
  'run.c',
  'settings.c',
  'shift.c',
  'shift_format.c',
  'table.c',
  'upd16432b.c',
  'words.c',
)

subdir('file')
subdir('parts')
