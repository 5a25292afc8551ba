sources = files(
  'by-draw.c',
  'check.c',
  'cohorts.c',
  'coordinates.c',
  'data.c',
  'height.c',
  'life-cycle.c',
  'model.c',
  'outputs.c',
  'path.c',
  'plugin.c',
  'priors.c',
  'residuals.c',
  'series.c',
  'simulator.c',
  'spreads.c',
)
embedded = files('life-cycle.yaml')
