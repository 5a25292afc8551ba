project('removal', 'c', default_options: ['buildtype=debugoptimized', 'warning_level=2'])

shared_module(
  'removal',
  'removal.c',
  name_prefix: '',
  dependencies: dependency('fishway-stats'),
  gnu_symbol_visibility: 'hidden',
)
