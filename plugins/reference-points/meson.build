sources = files(
  'equilibrium.c',
  'plugin.c',
  'schedule.c',
  'selectivity.c',
  'steady-state.c',
  'stock-status.c',
)
