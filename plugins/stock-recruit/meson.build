sources = files(
  'plugin.c',
  'stock-recruit-bayes.c',
  'stock-recruit-coordinates.c',
  'stock-recruit-curves.c',
  'stock-recruit-ml.c',
  'stock-recruit-model.c',
  'stock-recruit-simulator.c',
  'stock-recruit.c',
)
embedded = files('stock-recruit.yaml')
