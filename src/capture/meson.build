core_sources += files(
  'analog.c',
  'busy.c',
  'channels.c',
  'deglitch.c',
  'filter.c',
  'grid.c',
  'gunzip.c',
  'input.c',
  'markers.c',
  'outfile.c',
  'provenance.c',
  'raw.c',
  'reader.c',
  'samples.c',
  'scan.c',
  'sniff.c',
  'source.c',
  'time_of_day.c',
)

subdir('csv')
subdir('lanes')
subdir('log')
subdir('text')
subdir('vcd')
subdir('write')
subdir('zip')
