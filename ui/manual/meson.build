# A cross build cannot run the program that writes these.
if not meson.can_run_host_binaries()
  subdir_done()
endif

make_manual = executable('make-manual', 'completion.c', 'main.c', 'man.c', 'vocabulary.c',
  link_whole: ui, dependencies: ui_dep)

# Debian's zsh does not search site-functions under /usr.
zsh_dir = get_option('prefix') == '/usr' and fs.exists('/etc/debian_version') ? 'vendor-completions' : 'site-functions'
manuals = {
  'segscope.1': [['man', get_option('prefix') / datadir], get_option('mandir') / 'man1'],
  'segscope': [['bash'], datadir / 'bash-completion' / 'completions'],
  '_segscope': [['zsh'], datadir / 'zsh' / zsh_dir],
  'segscope.fish': [['fish'], datadir / 'fish' / 'vendor_completions.d'],
}
foreach name, how : manuals
  custom_target('manual-' + how[0][0], output: name, command: [make_manual, how[0]], capture: true,
    install: true, install_dir: how[1], install_mode: 'rw-r--r--')
endforeach
