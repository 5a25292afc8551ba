sources = files(
  'mark-recapture-data.c',
  'mark-recapture-hierarchy.c',
  'mark-recapture-likelihood.c',
  'mark-recapture-model.c',
  'mark-recapture-outputs.c',
  'mark-recapture-simulator.c',
  'mark-recapture.c',
  'petersen.c',
  'plugin.c',
)
embedded = files('mark-recapture.yaml', 'petersen.yaml')
