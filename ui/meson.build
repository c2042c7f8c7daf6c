subdir('art')
subdir('cli')
subdir('tui')
