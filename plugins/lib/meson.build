stats_sources = files(
  'autodiff.c',
  'convergence.c',
  'distributions.c',
  'estimates.c',
  'fit.c',
  'metric.c',
  'model.c',
  'nuts.c',
  'prior-syntax.c',
  'prior.c',
  'random.c',
  'ranks.c',
  'recruitment.c',
  'sample.c',
  'series.c',
  'solve.c',
  'start.c',
  'stats.c',
  'warmup.c',
)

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
