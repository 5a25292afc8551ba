support = static_library(
  'support',
  'support/main.c',
  'support/results.c',
  'support/trial.c',
  c_args: [
    '-DSOURCE_ROOT="@0@"'.format(meson.project_source_root()),
    '-DBUILD_ROOT="@0@"'.format(meson.project_build_root()),
  ],
  dependencies: [glib, libcsv],
  build_by_default: false,
)

subdir('plugins')

# Each file is one program, which is built only for `meson test`.
foreach suite : ['core', 'lib', 'stages', 'pipelines']
  found = run_command('find', suite, '-maxdepth', '1', '-name', '*.c', check: false).stdout().split()
  foreach source : found
    name = import('fs').stem(source)
    program = executable(
      suite + '-' + name,
      source,
      include_directories: 'support',
      link_with: support,
      dependencies: [stats_dep, libcsv, dependency('json-glib-1.0', include_type: 'system')],
      build_by_default: false,
    )
    test(name, program, suite: suite, protocol: 'tap', depends: [fishway, plugins, test_plugins], timeout: 900)
  endforeach
endforeach

subdir('fuzz')
