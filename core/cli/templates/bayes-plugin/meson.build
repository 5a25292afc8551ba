project('my-stage', 'c', default_options: ['buildtype=debugoptimized', 'warning_level=2'])

fishway = dependency('fishway')
embed = generator(
  find_program(fishway.get_variable('embed')),
  output: '@PLAINNAME@.h',
  arguments: '@INPUT@',
  capture: true,
)

plugin = shared_module(
  'my-stage',
  'my-stage.c',
  embed.process('figures-and-example.yaml'),
  name_prefix: '',
  dependencies: dependency('fishway-stats'),
  gnu_symbol_visibility: 'hidden',
)

# Each test is a pipeline, which --strict fails on any warning.
foreach name : ['simulated-truth', 'calibration']
  test(
    name,
    find_program(fishway.get_variable('program'), 'fishway'),
    args: ['run', files('tests' / name + '.yaml'), '--no-cache', '--strict'],
    env: {'FISHWAY_PLUGIN_PATH': meson.current_build_dir()},
    depends: plugin,
    timeout: 300,
  )
endforeach
