# The fuzzers build these too.
reader_sources = files(
  'formats/biff.c',
  'formats/database.c',
  'formats/delimited.c',
  'formats/encoding.c',
  'formats/header.c',
  'formats/sheet.c',
  'formats/workbook.c',
  'formats/xls.c',
  'formats/xlsx-cells.c',
  'formats/xlsx.c',
  'formats/xml.c',
  'reader.c',
  'remarks.c',
  'typing/column.c',
  'typing/dates.c',
  'typing/names.c',
  'typing/numbers.c',
  'typing/settle.c',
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
embedded = files('read.yaml')
