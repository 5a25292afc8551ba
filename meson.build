project(
  'fishway',
  'c',
  version: '0.2.0',
  license: 'GPL-3.0-or-later',
  meson_version: '>= 1.0',
  default_options: [
    'c_std=gnu17',
    'buildtype=release',
    'warning_level=2',
    'pkgconfig.relocatable=true',
  ],
)

cc = meson.get_compiler('c')

add_project_arguments(
  '-D_GNU_SOURCE',
  '-DFISHWAY_VERSION="@0@"'.format(meson.project_version()),
  cc.get_supported_arguments(
    '-Wdouble-promotion',
    '-Wfloat-conversion',
    '-Wformat=2',
    '-Wmissing-prototypes',
    '-Wpointer-arith',
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wundef',
    '-Wvla',
    '-Wwrite-strings',
    # Declarations leave out the fields whose default they want.
    '-Wno-missing-field-initializers',
    # The same numbers on every processor: no fused multiply-add behind our back.
    '-ffp-contract=off',
    '-fno-math-errno',
    '-fno-semantic-interposition',
  ),
  language: 'c',
)

glib = dependency('glib-2.0', version: '>= 2.74', include_type: 'system')
libm = cc.find_library('m')
libcsv = cc.find_library('csv', has_headers: 'csv.h')

# An installed tree finds its own parts by relative paths, so it works wherever it is moved.
bin_to_prefix = []
foreach part : get_option('bindir').split('/')
  bin_to_prefix += '..'
endforeach
lib_to_prefix = []
foreach part : get_option('libdir').split('/')
  lib_to_prefix += '..'
endforeach
data_folder = get_option('datadir') / 'fishway'
add_project_arguments(
  '-DLIBRARY_TO_DATA="@0@"'.format('/'.join(lib_to_prefix) / data_folder),
  language: 'c',
)
pkgconfig = import('pkgconfig')

subdir('core')
fishway = executable(
  'fishway',
  'core/fishway.c',
  dependencies: fishway_dep,
  install: true,
  install_rpath: '$ORIGIN' / '/'.join(bin_to_prefix) / get_option('libdir'),
)

subdir('plugins')
# Meson 1.0 builds every test by default; quickstart asks for this instead.
alias_target('product', fishway, plugins, stage_files)
if get_option('tests')
  subdir('tests')
endif

install_subdir('data', install_dir: data_folder)
install_subdir('pipelines', install_dir: data_folder, exclude_directories: 'examples')
install_subdir('pipelines/examples', install_dir: data_folder, exclude_directories: 'removal/build')

manual_folder = get_option('datadir') / 'doc/fishway'
install_subdir(
  'docs',
  install_dir: manual_folder,
  strip_directory: true,
  exclude_files: ['pictures/draw', 'relink.py'],
)
install_data('README.md', 'LICENSE', install_dir: manual_folder)
# Where the manual's links lead once it is installed. The headers are not here, since they are in
# another package than the manual.
meson.add_install_script(
  'docs/relink.py',
  'README.md=' + manual_folder / 'README.md',
  'LICENSE=' + manual_folder / 'LICENSE',
  'docs=' + manual_folder,
  'data=' + data_folder / 'data',
  'pipelines/examples=' + data_folder / 'examples',
  'pipelines=' + data_folder / 'pipelines',
  'plugins/production=' + get_option('libdir') / 'fishway',
)
