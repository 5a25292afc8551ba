subdir('lib')

# Each folder's meson.build sets `sources`, the text files `embedded` in them, and `libraries` if it
# needs more than Fishway's two.
# The plugins are built here, so that they land in one folder for the loader.
plugins = []
stage_files = []
foreach name : [
  'age-length-key',
  'bugs',
  'diet',
  'growth',
  'input',
  'life-cycle',
  'mark-recapture',
  'mortality',
  'reference-points',
  'report',
  'salmon',
  'script',
  'stock-recruit',
  'tables',
  'telemetry',
  'traffic-light',
  'trapnet',
  'trends',
]
  libraries = []
  subdir(name)
  plugins += shared_module(
    name,
    sources,
    embed.process(embedded),
    include_directories: name,
    name_prefix: '',
    dependencies: [stats_dep, libraries],
    gnu_symbol_visibility: 'hidden',
    install: true,
    install_dir: get_option('libdir') / 'fishway',
    install_rpath: '$ORIGIN/..',
  )
  stage_files += custom_target(
    input: sources,
    output: name + '.so.stages',
    command: [find_program('list-stages'), '@INPUT@'],
    capture: true,
    install: true,
    install_dir: get_option('libdir') / 'fishway',
  )
endforeach

# Stages in a text file, with the files that they name. They go beside the shared objects.
foreach file : files(
  'production/production.bug',
  'production/production.example.yaml',
  'production/production.stage.yaml',
)
  stage_files += import('fs').copyfile(file, install: true, install_dir: get_option('libdir') / 'fishway')
endforeach
