sources = files(
  'figure/draw.c',
  'figure/figure-finish.c',
  'figure/figure.c',
  'figure/layers.c',
  'figure/layout.c',
  'figure/palette.c',
  'figure/panels.c',
  'figure/render.c',
  'figure/scale.c',
  'figure/text.c',
  'numbers.c',
  'page/caveats.c',
  'page/graph.c',
  'page/page.c',
  'page/pictures.c',
  'page/provenance.c',
  'page/tables.c',
  'plot.c',
  'plugin.c',
  'report.c',
)
libraries = [dependency('pangocairo', include_type: 'system')]
embedded = files('page/model-checks.yaml', 'page/style.css', 'plot.yaml', 'report.yaml')
