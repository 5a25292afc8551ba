sources = files(
  'brood-eggs.c',
  'cohort-coordinates.c',
  'cohort-data.c',
  'cohort-model.c',
  'cohort-outputs.c',
  'cohort-parameters.c',
  'cohort-simulator.c',
  'egg-conservation.c',
  'habitat.c',
  'plugin.c',
  'run-reconstruction.c',
  'salmon-cohort.c',
  'spawner-requirement.c',
)
embedded = files(
  'brood-eggs.yaml',
  'egg-conservation.yaml',
  'run-reconstruction.yaml',
  'salmon-cohort.yaml',
  'spawner-requirement.yaml',
)
