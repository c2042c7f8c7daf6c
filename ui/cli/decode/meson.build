ui_sources += files(
  'guests.c',
  'json.c',
  'listing.c',
  'page.c',
  'text.c',
)
