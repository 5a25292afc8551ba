sources = files(
  'plugin.c',
  'trapnet-catch.c',
  'trapnet-counts.c',
  'trapnet-keys.c',
  'trapnet-problems.c',
  'trapnet-records.c',
  'trapnet-spelling.c',
  'trapnet-tags.c',
  'trapnet.c',
)
embedded = files('trapnet.yaml')
