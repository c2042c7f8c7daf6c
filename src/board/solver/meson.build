core_sources += files(
  'fitting.c',
  'geometry.c',
  'guess.c',
  'legibility.c',
  'loose.c',
  'mapping.c',
  'matching.c',
  'order.c',
  'puzzle.c',
  'settle.c',
  'shared.c',
  'solver.c',
)
