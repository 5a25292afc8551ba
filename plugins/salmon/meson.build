sources = files(
  'brood-eggs.c',
  'cohort-data.c',
  'cohort-model.c',
  'cohort-outputs.c',
  'cohort-parameters.c',
  'cohort-simulator.c',
  'cohort.c',
  'egg-conservation.c',
  'habitat.c',
  'plugin.c',
  'run-reconstruction.c',
  'spawner-requirement.c',
)
