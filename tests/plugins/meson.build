# Plugins that only the tests load, through a pipeline's `plugins`.
test_plugins = []
foreach name : ['meanings', 'probes', 'toy-models']
  test_plugins += shared_module(
    name,
    name + '.c',
    name_prefix: '',
    dependencies: stats_dep,
    gnu_symbol_visibility: 'hidden',
    build_by_default: false,
  )
endforeach

# These cannot share a folder with others, so a test copies the one it wants to NAME.so.
foreach flaw : ['none', 'rebuilt', 'older', 'newer', 'no_symbol', 'crash', 'range', 'duplicate', 'namesake', 'yaml']
  test_plugins += shared_module(
    flaw,
    'flawed.c',
    name_prefix: '',
    name_suffix: 'plugin',
    c_args: '-DFLAW_' + flaw.to_upper(),
    dependencies: fishway_dep,
    gnu_symbol_visibility: 'hidden',
    build_by_default: false,
  )
endforeach

test_plugins += shared_module(
  'faults',
  'faults.c',
  name_prefix: '',
  name_suffix: 'preload',
  dependencies: dependency('dl'),
  override_options: 'b_sanitize=none',
  build_by_default: false,
)
