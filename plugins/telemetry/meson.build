sources = files(
  'cjs-bayes.c',
  'cjs-coordinates.c',
  'cjs-data.c',
  'cjs-design.c',
  'cjs-gradient.c',
  'cjs-ml.c',
  'cjs-model.c',
  'cjs-quantities.c',
  'cjs-simulator.c',
  'cjs-terms.c',
  'cjs.c',
  'detections-log.c',
  'detections-receivers.c',
  'detections.c',
  'plugin.c',
)
embedded = files('cjs.yaml', 'detections.yaml')
