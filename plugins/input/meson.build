sources = files(
  'delimited.c',
  'infer.c',
  'plugin.c',
  'read.c',
)
libraries = [libcsv]
