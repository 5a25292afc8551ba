releases = ['0.1.0', '0.2.0']

foreach release : releases
  plugin = shared_module(
    'removal-' + release,
    release / 'removal.c',
    include_directories: release / 'include',
    link_with: [libfishway, libfishway_stats],
    dependencies: [glib, gsl, libm],
    gnu_symbol_visibility: 'hidden',
    build_by_default: false,
  )
  test(release, find_program('release'), args: [release, plugin.full_path()], suite: 'compat', kwargs: test_settings, depends: [fishway, plugins, plugin])
endforeach
