sources = files(
  'mark-recapture-coordinates.c',
  'mark-recapture-data.c',
  'mark-recapture-model.c',
  'mark-recapture-outputs.c',
  'mark-recapture-parameters.c',
  'mark-recapture-simulator.c',
  'mark-recapture.c',
  'petersen.c',
  'plugin.c',
)
embedded = files('mark-recapture.yaml', 'petersen.yaml')
