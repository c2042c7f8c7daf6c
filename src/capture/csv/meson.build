core_sources += files(
  'axis.c',
  'cells.c',
  'csv.c',
  'headings.c',
  'layout.c',
  'numbers.c',
  'pattern.c',
  'precision.c',
  'row.c',
  'sample.c',
  'survey.c',
  'table.c',
)
