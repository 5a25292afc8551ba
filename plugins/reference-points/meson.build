sources = files(
  'equilibrium.c',
  'lanes.c',
  'plugin.c',
  'reference.c',
  'schedule.c',
  'selectivity.c',
  'steady-state.c',
  'stock-status.c',
  'units.c',
)
embedded = files('equilibrium.yaml', 'selectivity.yaml', 'stock-status.yaml')
