# The fuzzers build these too.
reader_sources = files(
  'biff.c',
  'column.c',
  'database.c',
  'dates.c',
  'delimited.c',
  'encoding.c',
  'header.c',
  'names.c',
  'numbers.c',
  'reader.c',
  'remarks.c',
  'settle.c',
  'sheet.c',
  'workbook.c',
  'xls.c',
  'xlsx-cells.c',
  'xlsx.c',
  'xml.c',
)
reader_headers = include_directories('.')
reader_libraries = [
  libcsv,
  dependency('freexl', include_type: 'system'),
  dependency('libgsf-1', include_type: 'system'),
  dependency('sqlite3', include_type: 'system'),
]

sources = [reader_sources, files('plugin.c', 'read.c')]
libraries = reader_libraries
