core_sources += files(
  'circuit.c',
  'controls.c',
  'elf.c',
  'hookup.c',
  'ihex.c',
  'image.c',
  'master.c',
  'no_simavr.c',
  'open.c',
  'pinout.c',
  'presses.c',
  'run.c',
  'serial.c',
)

if config.get('SEG_HAVE_SIMAVR') == 1
  subdir('avr')
endif
