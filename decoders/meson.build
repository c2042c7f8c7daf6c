core_sources += files(
  'audit.c',
  'decoder.c',
  'edges.c',
  'findings.c',
  'frame.c',
  'keyfile.c',
  'lapse.c',
  'mend.c',
  'messages.c',
  'power.c',
  'rules.c',
  'startup.c',
  'state.c',
  'units.c',
  'wires.c',
)

subdir('bus')
subdir('chips')
subdir('responder')
