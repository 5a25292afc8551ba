sources = files(
  'check.c',
  'plugin.c',
  'reshape.c',
  'sql.c',
  'sql/arm.c',
  'sql/calls.c',
  'sql/collations.c',
  'sql/compare.c',
  'sql/expression.c',
  'sql/from.c',
  'sql/functions.c',
  'sql/guards.c',
  'sql/meanings.c',
  'sql/parse.c',
  'sql/result.c',
  'sql/sandbox.c',
  'sql/select.c',
  'sql/tokens.c',
  'sql/write.c',
)
libraries = [dependency('sqlite3', include_type: 'system')]
embedded = files('check.yaml', 'reshape.yaml', 'sql.yaml')
