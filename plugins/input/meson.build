# The fuzzers build these too.
reader_sources = files(
  'formats/aligned.c',
  'formats/archive.c',
  'formats/biff.c',
  'formats/database.c',
  'formats/delimited.c',
  'formats/encoding.c',
  'formats/format.c',
  'formats/header.c',
  'formats/heading.c',
  'formats/lowestoft.c',
  'formats/merges.c',
  'formats/ods.c',
  'formats/records.c',
  'formats/row.c',
  'formats/sheet.c',
  'formats/subheader.c',
  'formats/text.c',
  'formats/totals.c',
  'formats/workbook.c',
  'formats/xls.c',
  'formats/xlsx-cells.c',
  'formats/xlsx.c',
  'formats/xml.c',
  'reader.c',
  'remarks.c',
  'typing/codes.c',
  'typing/column.c',
  'typing/dates.c',
  'typing/entries.c',
  'typing/explain.c',
  'typing/finish.c',
  'typing/names.c',
  'typing/numbers.c',
  'typing/plus.c',
  'typing/settle.c',
  'typing/study.c',
  'typing/units.c',
  'typing/zones.c',
)
reader_headers = include_directories('.')
reader_libraries = [
  dependency('gio-2.0', include_type: 'system'),
  dependency('libarchive', include_type: 'system'),
  dependency('libgsf-1', include_type: 'system'),
  dependency('sqlite3', include_type: 'system'),
]

sources = [reader_sources, files('plugin.c', 'read.c')]
libraries = reader_libraries
embedded = files('read.yaml')
