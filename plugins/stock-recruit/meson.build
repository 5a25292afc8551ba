sources = files(
  'life-cycle-data.c',
  'life-cycle-model.c',
  'life-cycle-outputs.c',
  'life-cycle-priors.c',
  'life-cycle-ridges.c',
  'life-cycle.c',
  'plugin.c',
  'stock-recruit-bayes.c',
  'stock-recruit-curves.c',
  'stock-recruit-ml.c',
  'stock-recruit.c',
)
