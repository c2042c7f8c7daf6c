project('segscope', 'c',
  version: '0.1.0',
  license: 'GPL-3.0-or-later',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=debugoptimized'])

cc = meson.get_compiler('c')
fs = import('fs')
add_project_arguments('-D_GNU_SOURCE', '-D_FILE_OFFSET_BITS=64', '-Wshadow', '-Wstrict-prototypes',
  '-Wmissing-prototypes', '-Wformat=2', '-Wno-format-nonliteral', '-Wvla', '-Wno-unused-parameter',
  '-Wno-missing-field-initializers', '-ffunction-sections', language: 'c')
add_project_link_arguments('-Wl,--gc-sections', language: 'c')

glib = dependency('glib-2.0', version: '>= 2.68')
libm = cc.find_library('m')
core_deps = [glib, libm, dependency('threads'), dependency('dl'), dependency('libdeflate'),
  dependency('zlib')]
ui_deps = [dependency('jansson'), dependency('ncursesw')]

# These are loaded when a command needs them, so only their headers are used here.
config = configuration_data()
config.set_quoted('SEG_VERSION', meson.project_version())
foreach name : ['libsigrok', 'libsigrokdecode', 'cairo']
  found = dependency(name, required: get_option(name), include_type: 'system')
  config.set10('SEG_HAVE_' + name.to_upper(), found.found())
  if found.found()
    core_deps += found.partial_dependency(compile_args: true, includes: true)
  endif
endforeach
configure_file(output: 'config.h', configuration: config)
root = include_directories('.')

core_sources = files(run_command('find', 'decoders', 'src', '-name', '*.c', '-not', '-name', 'segscope.c', check: true).stdout().split())
ui_sources = files(run_command('find', 'ui', '-name', '*.c', '-not', '-path', 'ui/sigrok/*', '-not', '-path', 'ui/manual/*',
  '-not', '-name', 'main.c', check: true).stdout().split())
if fs.exists('boards/meson.build')
  subdir('boards')
endif

core = static_library('core', core_sources, dependencies: core_deps, include_directories: root,
  gnu_symbol_visibility: 'hidden', pic: true)
core_dep = declare_dependency(link_with: core, dependencies: core_deps, include_directories: root)
ui = static_library('ui', ui_sources, dependencies: [core_dep, ui_deps])
ui_dep = declare_dependency(link_with: ui, dependencies: [core_dep, ui_deps])
segscope = executable('segscope', 'ui/cli/main.c', link_whole: ui, dependencies: ui_dep, install: true)

libsegscope = shared_library('segscope', 'src/segscope.c', dependencies: core_dep,
  gnu_symbol_visibility: 'hidden', version: meson.project_version(), install: true)
install_headers('src/segscope.h')
# Naming the library as text keeps our own dependencies out of the file.
import('pkgconfig').generate(name: 'segscope', libraries: ['-L${libdir}', '-lsegscope'],
  description: 'Decodes the buses of segment-display driver chips')

datadir = get_option('datadir')
docdir = datadir / 'doc' / 'segscope'
install_data('LICENSE', install_dir: docdir)
if fs.exists('README.md')
  install_data('README.md', install_dir: docdir)
endif
install_subdir('docs', install_dir: docdir)
install_subdir('captures', install_dir: datadir / 'segscope', exclude_files: 'make.py',
  exclude_directories: ['firmware', '__pycache__'])
if fs.exists('ui/manual/meson.build')
  subdir('ui/manual')
endif

foreach folder : ['ui/sigrok', 'bench']
  if fs.exists(folder / 'meson.build')
    subdir(folder)
  endif
endforeach
foreach path : run_command('sh', '-c', 'ls tests/unit/test_*.c 2>/dev/null || true', check: true).stdout().split()
  name = fs.stem(path)
  program = executable(name, path, dependencies: [core_dep, ui_deps], link_with: [ui, libsegscope],
    build_by_default: false)
  test(name, program, protocol: 'tap', timeout: 300, workdir: meson.project_source_root(),
    env: {'G_SLICE': 'always-malloc'}, suite: name.contains('thread') ? 'threads' : [])
endforeach
