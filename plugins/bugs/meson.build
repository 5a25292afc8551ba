# The fuzzers link these.
bugs_reader_sources = files(
  'data/arrays.c',
  'data/files.c',
  'data/levels.c',
  'data/literal.c',
  'data/tables.c',
  'graph/array-functions.c',
  'graph/declare.c',
  'graph/evaluate.c',
  'graph/functions.c',
  'graph/graph.c',
  'graph/law-functions.c',
  'graph/names.c',
  'graph/nodes.c',
  'graph/observations.c',
  'graph/roles.c',
  'graph/subscripts.c',
  'graph/values.c',
  'language/expression.c',
  'language/lexer.c',
  'language/parser.c',
)
bugs_headers = include_directories('.')

sources = bugs_reader_sources + files(
  'bugs.c',
  'check.c',
  'jags/engine.c',
  'jags/starts.c',
  'jags/translate.c',
  'keys.c',
  'monitor.c',
  'nuts/coordinates.c',
  'nuts/engine.c',
  'nuts/evidence.c',
  'nuts/refusals.c',
  'nuts/simulate.c',
  'nuts/start.c',
  'outputs.c',
  'remarks.c',
  'study.c',
)
embedded = files('bugs.yaml')
