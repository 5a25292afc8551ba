stats_sources = run_command('find', '.', '-name', '*.c', check: true).stdout().split()

gsl = dependency('gsl')
stats_headers = include_directories('include')

libfishway_stats = shared_library(
  'fishway-stats',
  stats_sources,
  include_directories: stats_headers,
  dependencies: [fishway_dep, gsl],
  gnu_symbol_visibility: 'hidden',
  link_args: '-Wl,-Bsymbolic-functions',
  version: meson.project_version(),
)

stats_dep = declare_dependency(
  link_with: libfishway_stats,
  include_directories: stats_headers,
  dependencies: [fishway_dep, gsl],
)
