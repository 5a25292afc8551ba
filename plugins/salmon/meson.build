sources = files(
  'egg-conservation.c',
  'habitat.c',
  'plugin.c',
)
