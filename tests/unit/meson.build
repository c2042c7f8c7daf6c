unit_tests = [
  'test_align',
  'test_analog',
  'test_art',
  'test_bitbang',
  'test_board',
  'test_decoder',
  'test_deglitch',
  'test_gpio_events',
  'test_grid',
  'test_i2c_target',
  'test_index',
  'test_inflate',
  'test_key_list',
  'test_library',
  'test_pd_shelf',
  'test_pd_track',
  'test_scan',
  'test_settings',
  'test_solver',
  'test_spi_target',
  'test_spool',
  'test_store',
  'test_zip_threads',
]

foreach name : unit_tests
  program = executable(name, name + '.c', dependencies: ui_dep, link_with: libsegscope,
    build_by_default: false)
  test(name, program, protocol: 'tap', timeout: 300, workdir: meson.project_source_root(),
    env: {'G_SLICE': 'always-malloc'}, suite: name.contains('thread') ? 'threads' : [])
endforeach
