board_files = files(
  'adafruit-14seg.board',
  'adafruit-7seg-dots.board',
  'adafruit-7seg.board',
  'max7219-8digit.board',
  'max7219-matrix.board',
  'tm1637-4digit.board',
  'tm1637-6digit.board',
  'tm1637-clock.board',
  'tm1638-bicolour.board',
  'tm1638-led-key.board',
  'tm1638-qyf-v1.board',
  'tm1638-qyf.board',
  'tm1650-4digit.board',
)

core_sources += custom_target('builtin-boards',
  input: board_files,
  output: 'builtin_boards.c',
  command: [embed, '@OUTPUT@', 'seg_builtin_boards', '@INPUT@'])
install_data(board_files, install_dir: get_option('datadir') / 'segscope' / 'boards')
