core_sources += files(
  'kvdat.c',
  'lanes.c',
  'saleae.c',
)
