# The seg_<chip> decoders for sigrok-cli and PulseView. They are written by a program that reads
# the chip table, which a cross build cannot run.
if not meson.can_run_host_binaries()
  subdir_done()
endif

decoders_dir = get_option('prefix') / get_option('datadir') / 'libsigrokdecode' / 'decoders'
plugin_dir = get_option('prefix') / get_option('libdir') / 'segscope'
staging = meson.current_build_dir() / 'staging'

plugin = shared_module('segscope-sigrok', 'plugin.c', 'notes.c', dependencies: core_dep,
  gnu_symbol_visibility: 'hidden', install: true, install_dir: plugin_dir)

custom_target('sigrok-decoders', output: 'decoders.stamp', input: ['bridge.py', plugin],
  command: [executable('generate', 'generate.c', dependencies: core_dep), '@INPUT@',
    meson.project_build_root() / 'sigrok-decoders', staging, decoders_dir, plugin_dir, '@OUTPUT@'],
  build_by_default: true)

install_subdir(staging, install_dir: decoders_dir, strip_directory: true)
