sources = files(
  'loess.c',
  'pairs.c',
  'plugin.c',
  'ratio-forecast.c',
  'regression-forecast.c',
  'regression.c',
  'trend.c',
  'weighted-index.c',
)
