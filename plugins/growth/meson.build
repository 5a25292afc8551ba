sources = files(
  'curve-bayes.c',
  'curve-gradient.c',
  'curve-ml.c',
  'curve-model.c',
  'curve-outputs.c',
  'curve-simulator.c',
  'curve.c',
  'length-weight.c',
  'plugin.c',
  'von-bertalanffy.c',
)
embedded = files('length-weight.yaml', 'von-bertalanffy.yaml')
