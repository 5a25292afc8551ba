project('removal', 'c', default_options: ['buildtype=debugoptimized', 'warning_level=2'])

# Makes removal-stage.yaml.h of the stage's figures and example.
embed = generator(
  find_program(dependency('fishway').get_variable('embed')),
  output: '@PLAINNAME@.h',
  arguments: '@INPUT@',
  capture: true,
)

shared_module(
  'removal',
  'removal.c',
  embed.process('removal-stage.yaml'),
  name_prefix: '',
  dependencies: dependency('fishway-stats'),
  gnu_symbol_visibility: 'hidden',
)
