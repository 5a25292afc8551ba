sources = files(
  'coordinates.c',
  'data.c',
  'gradient.c',
  'life-cycle.c',
  'model.c',
  'outputs.c',
  'plugin.c',
  'priors.c',
  'simulator.c',
)
embedded = files('life-cycle.yaml')
