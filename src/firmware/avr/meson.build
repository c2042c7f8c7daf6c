core_sources += files(
  'habits.c',
  'machine.c',
  'ports.c',
  'simavr.c',
  'spi.c',
  'twi.c',
  'usb.c',
  'usi.c',
  'wiring.c',
)
