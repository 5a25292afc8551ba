sources = files(
  'age-length-key.c',
  'apply-key.c',
  'bins.c',
  'plugin.c',
  'smoother.c',
)
embedded = files('age-length-key.yaml', 'apply-key.yaml')
