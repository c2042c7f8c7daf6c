ui_sources += files(
  'actions.c',
  'bars.c',
  'canvas.c',
  'chore.c',
  'find.c',
  'firmware.c',
  'layout.c',
  'moves.c',
  'pair.c',
  'press.c',
  'reload.c',
  'rescue.c',
  'save.c',
  'screen.c',
  'side.c',
  'state.c',
  'terminal.c',
  'tui.c',
  'window.c',
  'wiring.c',
)

subdir('views')
