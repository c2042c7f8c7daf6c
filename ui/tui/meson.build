ui_sources += files(
  'actions.c',
  'bars.c',
  'canvas.c',
  'layout.c',
  'moves.c',
  'press.c',
  'screen.c',
  'state.c',
  'terminal.c',
  'tui.c',
  'window.c',
)

subdir('views')
