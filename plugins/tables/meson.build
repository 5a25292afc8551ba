sources = files(
  'check.c',
  'plugin.c',
  'reshape.c',
  'sql-functions.c',
  'sql-result.c',
  'sql-sandbox.c',
  'sql-tokens.c',
  'sql-traps.c',
  'sql.c',
)
libraries = [dependency('sqlite3', include_type: 'system')]
embedded = files('check.yaml', 'reshape.yaml', 'sql.yaml')
