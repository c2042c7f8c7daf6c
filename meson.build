project('segscope', 'c',
  version: '0.1.0',
  license: 'GPL-3.0-or-later',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'warning_level=2', 'optimization=2', 'debug=false', 'b_pch=false'])

cc = meson.get_compiler('c')
fs = import('fs')
add_project_arguments('-D_GNU_SOURCE', '-D_FILE_OFFSET_BITS=64', '-Wshadow', '-Wstrict-prototypes',
  '-Wmissing-prototypes', '-Wformat=2', '-Wno-format-nonliteral', '-Wvla', '-Wno-unused-parameter',
  '-Wno-missing-field-initializers', '-ffunction-sections', language: 'c')
add_project_link_arguments('-Wl,--gc-sections', language: 'c')

glib = dependency('glib-2.0', version: '>= 2.68', include_type: 'system')
libm = cc.find_library('m')
core_deps = [glib, libm, dependency('threads'), dependency('dl'), dependency('libdeflate'),
  dependency('libisal'), dependency('zlib'), dependency('jansson')]
ui_deps = [dependency('ncursesw')]

# These are loaded when a command needs them, so only their headers are used here.
config = configuration_data()
config.set_quoted('SEG_VERSION', meson.project_version())
foreach name : ['libsigrok', 'libsigrokdecode', 'cairo', 'simavr']
  found = dependency(name, required: get_option(name), include_type: 'system')
  config.set10('SEG_HAVE_' + name.to_upper(), found.found())
  if found.found()
    core_deps += found.partial_dependency(compile_args: true, includes: true)
  endif
endforeach
configure_file(output: 'config.h', configuration: config)
root = include_directories('.')
embed = [import('python').find_installation(), files('tools/embed.py')]

# Each folder adds its files to one of these.
core_sources = []
ui_sources = []
subdir('decoders')
subdir('src')
subdir('boards')
subdir('ui')

# Our own code is linked statically, so its needs never widen the public header.
core = static_library('core', core_sources, dependencies: core_deps, include_directories: root,
  gnu_symbol_visibility: 'hidden', pic: true, c_pch: 'tools/precompiled.h')
core_dep = declare_dependency(link_with: core, dependencies: core_deps, include_directories: root)
ui = static_library('ui', ui_sources, dependencies: [core_dep, ui_deps],
  c_pch: 'tools/precompiled.h')
ui_dep = declare_dependency(link_with: ui, dependencies: [core_dep, ui_deps])
executable('segscope', 'ui/cli/main.c', link_whole: ui, dependencies: ui_dep, install: true)

libsegscope = shared_library('segscope', 'src/segscope.c', dependencies: core_dep,
  gnu_symbol_visibility: 'hidden', version: meson.project_version(), install: true)
install_headers('src/segscope.h')
# Naming the library as text keeps our own dependencies out of the file.
import('pkgconfig').generate(name: 'segscope', libraries: ['-L${libdir}', '-lsegscope'],
  description: 'Decodes the buses of segment-display driver chips')

datadir = get_option('datadir')
docdir = datadir / 'doc' / 'segscope'
install_data('LICENSE', 'README.md', install_dir: docdir)
install_subdir('docs', install_dir: docdir)
install_subdir('captures', install_dir: datadir / 'segscope', exclude_files: 'make.py',
  exclude_directories: ['firmware', '__pycache__'])

subdir('ui/manual')
subdir('ui/sigrok')
subdir('tests/unit')
