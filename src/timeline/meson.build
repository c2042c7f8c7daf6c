core_sources += files(
  'choice.c',
  'events.c',
  'frames.c',
  'index.c',
  'repeats.c',
  'search.c',
  'store.c',
  'stretch.c',
  'survey.c',
  'timeline.c',
)
