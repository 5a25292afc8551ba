core_sources = files(
  'base/digest.c',
  'base/errors.c',
  'base/files.c',
  'base/memory.c',
  'base/names.c',
  'base/places.c',
  'base/process.c',
  'cache/cache.c',
  'cache/glob.c',
  'cache/prune.c',
  'cache/reasons.c',
  'cache/sources.c',
  'cli/check.c',
  'cli/console.c',
  'cli/describe.c',
  'cli/diff.c',
  'cli/draft-columns.c',
  'cli/draft-text.c',
  'cli/draft.c',
  'cli/dry-run.c',
  'cli/events.c',
  'cli/flags.c',
  'cli/gc.c',
  'cli/inspect.c',
  'cli/main.c',
  'cli/new.c',
  'cli/print.c',
  'cli/run.c',
  'cli/schema.c',
  'cluster/cluster.c',
  'cluster/parcel.c',
  'cluster/shipment.c',
  'cluster/slurm.c',
  'diff/diff.c',
  'diff/setup.c',
  'diff/tables.c',
  'pipeline/cases.c',
  'pipeline/links.c',
  'pipeline/params.c',
  'pipeline/plan.c',
  'pipeline/problems.c',
  'pipeline/query.c',
  'pipeline/stage.c',
  'pipeline/syntax.c',
  'pipeline/vars.c',
  'plugin/bounds.c',
  'plugin/declaration.c',
  'plugin/loader.c',
  'plugin/message.c',
  'plugin/roles.c',
  'plugin/task.c',
  'plugin/value.c',
  'results/csv.c',
  'results/datapackage.c',
  'results/failed.c',
  'results/files.c',
  'results/history.c',
  'results/json.c',
  'results/lock.c',
  'results/manifest.c',
  'results/owned.c',
  'results/publish.c',
  'results/results.c',
  'run/conform.c',
  'run/convert.c',
  'run/doubts.c',
  'run/execute.c',
  'run/failure.c',
  'run/groups.c',
  'run/input-units.c',
  'run/match.c',
  'run/outputs.c',
  'run/record.c',
  'run/said.c',
  'run/scheduler.c',
  'run/stage-run.c',
  'run/stamp.c',
  'run/worker.c',
  'table/codes.c',
  'table/column.c',
  'table/header.c',
  'table/index.c',
  'table/meaning.c',
  'table/origin.c',
  'table/stack.c',
  'table/stray.c',
  'table/table.c',
  'table/text.c',
  'table/units.c',
  'table/variant.c',
)

# Makes NAME.h of a text file NAME, for the core and for any plugin.
embed = generator(find_program('plugin/embed'), output: '@PLAINNAME@.h', arguments: '@INPUT@', capture: true)
install_data('plugin/embed', install_dir: data_folder)

public_headers = include_directories('include')
core_headers = include_directories('.', 'include')
core_dependencies = [
  glib,
  libm,
  libcsv,
  dependency('dl'),
  dependency('json-glib-1.0', include_type: 'system'),
  dependency('libxxhash'),
  dependency('nettle'),
  dependency('yaml-0.1'),
]

# The whole core is one library, which exports only what the public headers declare.
libfishway = shared_library(
  'fishway',
  core_sources,
  embed.process('cli/schema.json'),
  include_directories: core_headers,
  dependencies: core_dependencies,
  gnu_symbol_visibility: 'hidden',
  link_args: '-Wl,-Bsymbolic-functions',
  version: '1.0.0',
  install: true,
)
install_subdir('include/fishway', install_dir: get_option('includedir'))
pkgconfig.generate(
  libraries: [libfishway, '-lm'],
  name: 'fishway',
  description: 'The plugin interface of Fishway',
  requires: 'glib-2.0',
  extra_cflags: '-Wno-missing-field-initializers',
  uninstalled_variables: {
    'program': meson.project_build_root() / 'fishway',
    'embed': meson.current_source_dir() / 'plugin/embed',
  },
  variables: {
    'program': '${prefix}' / get_option('bindir') / 'fishway',
    'embed': '${prefix}' / data_folder / 'embed',
  },
)
install_subdir('cli/templates', install_dir: data_folder)
install_man('cli/fishway.1')
install_data(
  'cli/completion.bash',
  rename: 'fishway',
  install_dir: get_option('datadir') / 'bash-completion/completions',
)

# Tells a program in the build tree where the bundled pipelines are.
configure_file(
  input: 'source-folder.in',
  output: 'source-folder',
  configuration: {'FOLDER': meson.project_source_root()},
)

fishway_dep = declare_dependency(
  link_with: libfishway,
  include_directories: public_headers,
  dependencies: [glib, libm],
)
