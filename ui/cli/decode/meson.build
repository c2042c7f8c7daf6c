ui_sources += files(
  'csv.c',
  'guests.c',
  'json.c',
  'listing.c',
  'page.c',
  'text.c',
)
