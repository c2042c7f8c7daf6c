core_sources += files(
  'responder.c',
)
