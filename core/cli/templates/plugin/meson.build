project('my-stage', 'c', default_options: ['buildtype=debugoptimized', 'warning_level=2'])

plugin = shared_module(
  'my-stage',
  'my-stage.c',
  name_prefix: '',
  dependencies: dependency('fishway-stats'),
  gnu_symbol_visibility: 'hidden',
)

# The test is a pipeline, whose last stage fails unless the answer is the one worked out by hand.
test(
  'my-stage',
  find_program(dependency('fishway').get_variable('program'), 'fishway'),
  args: ['run', files('tests/known-answer.yaml'), '--no-cache', '--strict'],
  env: {'FISHWAY_PLUGIN_PATH': meson.current_build_dir()},
  depends: plugin,
)
