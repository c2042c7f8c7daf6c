ui_sources += files(
  'charts.c',
  'faces.c',
  'reel.c',
  'report.c',
  'series.c',
  'tape.c',
  'template.c',
  'view.c',
)

ui_sources += custom_target('html-files',
  input: ['page.html', 'script.js', 'style.css'],
  output: 'html_files.c',
  command: [embed, '@OUTPUT@', 'seg_html_files', '@INPUT@'])
