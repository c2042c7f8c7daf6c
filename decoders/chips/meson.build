core_sources += files(
  'bare.c',
  'bl55088.c',
  'digit.c',
  'grid.c',
  'grid_table.c',
  'ht1621.c',
  'ht16k33.c',
  'max7219.c',
  'pcf8576.c',
  'run.c',
  'table.c',
  'words.c',
)
