stats_sources = files(
  'bayes/autodiff.c',
  'bayes/calibration.c',
  'bayes/compile.c',
  'bayes/convergence.c',
  'bayes/density.c',
  'bayes/diagnostics.c',
  'bayes/differentiate.c',
  'bayes/figure-tables.c',
  'bayes/fit.c',
  'bayes/guides.c',
  'bayes/lanes.c',
  'bayes/learn-metric.c',
  'bayes/metric.c',
  'bayes/model.c',
  'bayes/no-start.c',
  'bayes/nuts.c',
  'bayes/pointwise.c',
  'bayes/predictive.c',
  'bayes/prior-syntax.c',
  'bayes/prior.c',
  'bayes/program.c',
  'bayes/quick-form.c',
  'bayes/recording.c',
  'bayes/sample.c',
  'bayes/schedule.c',
  'bayes/sensitivity.c',
  'bayes/simplify.c',
  'bayes/simulate.c',
  'bayes/start.c',
  'bayes/target.c',
  'bayes/warmup.c',
  'fish/conventions.c',
  'fish/recruitment.c',
  'stage/estimates.c',
  'stage/phrases.c',
  'stage/rows.c',
  'stage/scratch.c',
  'stage/series.c',
  'stats/continuous.c',
  'stats/discrete.c',
  'stats/law.c',
  'stats/least-squares.c',
  'stats/multivariate.c',
  'stats/quantiles.c',
  'stats/random.c',
  'stats/ranks.c',
  'stats/solve.c',
  'stats/special.c',
  'stats/stats.c',
  'stats/tails.c',
)

gsl = dependency('gsl')
stats_needs = [fishway_dep, gsl, cc.find_library('Rmath', has_headers: 'Rmath.h')]
stats_headers = include_directories('include')
# Nothing reads the floating-point flags. Saying so changes no value, and lets `?:` be vectorised.
vector_args = cc.get_supported_arguments('-fno-trapping-math')

libfishway_stats = shared_library(
  'fishway-stats',
  stats_sources,
  c_args: vector_args,
  include_directories: stats_headers,
  dependencies: stats_needs,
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
