sources = files(
  'equilibrium.c',
  'lanes.c',
  'plugin.c',
  'schedule.c',
  'selectivity.c',
  'steady-state.c',
  'stock-status.c',
)
embedded = files('equilibrium.yaml', 'selectivity.yaml', 'stock-status.yaml')
