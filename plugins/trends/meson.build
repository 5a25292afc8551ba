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
embedded = files(
  'ratio-forecast.yaml',
  'regression-forecast.yaml',
  'regression.yaml',
  'trend.yaml',
  'weighted-index.yaml',
)
