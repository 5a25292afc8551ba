sources = files(
  'life-cycle-data.c',
  'life-cycle-model.c',
  'life-cycle-outputs.c',
  'life-cycle-priors.c',
  'life-cycle.c',
  'plugin.c',
)
