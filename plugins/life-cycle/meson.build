sources = files(
  'data.c',
  'life-cycle.c',
  'model.c',
  'outputs.c',
  'plugin.c',
  'priors.c',
  'ridges.c',
  'simulator.c',
)
embedded = files('life-cycle.yaml')
