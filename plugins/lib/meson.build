stats_sources = files(
  'autodiff.c',
  'calibration.c',
  'convergence.c',
  'density.c',
  'distributions.c',
  'estimates.c',
  'fit.c',
  'glimpses.c',
  'least-squares.c',
  'metric.c',
  'model.c',
  'nuts.c',
  'phrases.c',
  'predictive.c',
  'prior-syntax.c',
  'prior.c',
  'quantiles.c',
  'random.c',
  'ranks.c',
  'recruitment.c',
  'rows.c',
  'sample.c',
  'sensitivity.c',
  'series.c',
  'simulate.c',
  'solve.c',
  'start.c',
  'stats.c',
  'warmup.c',
)

gsl = dependency('gsl')
stats_headers = include_directories('include')
# Nothing reads the floating-point flags. Saying so changes no value, and lets `?:` be vectorised.
vector_args = cc.get_supported_arguments('-fno-trapping-math')

libfishway_stats = shared_library(
  'fishway-stats',
  stats_sources,
  c_args: vector_args,
  include_directories: stats_headers,
  dependencies: [fishway_dep, gsl],
  gnu_symbol_visibility: 'hidden',
  link_args: '-Wl,-Bsymbolic-functions',
  version: '1.0.0',
  install: true,
  install_rpath: '$ORIGIN',
)
install_subdir('include/fishway', install_dir: get_option('includedir'))
pkgconfig.generate(
  libraries: libfishway_stats,
  name: 'fishway-stats',
  description: 'Estimates, priors and Bayesian models for Fishway plugins',
  requires: ['fishway', 'gsl'],
)

stats_dep = declare_dependency(
  compile_args: vector_args,
  link_with: libfishway_stats,
  include_directories: stats_headers,
  dependencies: [fishway_dep, gsl],
)
