# Under tests/fuzz/run each target is a libFuzzer program. In any other build it replays its corpus.
fuzzing = '-fsanitize=fuzzer-no-link' in get_option('c_args')

foreach plugin : plugins
  if plugin.name() == 'input'
    reader = {
      'objects': plugin.extract_objects(reader_sources),
      'include_directories': reader_headers,
      'dependencies': [stats_dep, reader_libraries],
    }
  elif plugin.name() == 'bugs'
    bugs_reader = {
      'objects': plugin.extract_objects(bugs_reader_sources),
      'include_directories': bugs_headers,
      'dependencies': stats_dep,
    }
  endif
endforeach

targets = {
  'archive': reader,
  'bugs-data': bugs_reader,
  'bugs-model': bugs_reader,
  'dates': reader,
  'dialect': reader,
  'layout': reader,
  'numbers': reader,
  'ods': reader,
  'workbook': reader,
  'priors': {'dependencies': stats_dep},
  'pipeline': {
    'objects': libfishway.extract_all_objects(recursive: false),
    'include_directories': core_headers,
    'dependencies': core_dependencies,
    'export_dynamic': true,
    'c_args': '-DPLUGIN_FOLDER="@0@"'.format(meson.project_build_root() / 'plugins'),
  },
}

replay = static_library('replay', 'replay.c', dependencies: glib, build_by_default: false)

foreach name, parts : targets
  program = executable(
    'fuzz-' + name,
    name + '.c',
    kwargs: parts,
    link_with: fuzzing ? [] : replay,
    link_args: [
      fuzzing ? '-fsanitize=fuzzer' : [],
      name == 'pipeline' ? '-Wl,--wrap=registry_new,--wrap=registry_free,--wrap=registry_add_folder' : [],
    ],
    build_by_default: false,
  )
  corpus = meson.current_source_dir() / 'corpus' / name
  test(name, program, args: corpus, suite: 'fuzz', protocol: 'tap', depends: plugins, timeout: 300)
endforeach
