project(
  'fishway',
  'c',
  version: '0.1.0',
  license: 'GPL-3.0-or-later',
  meson_version: '>= 1.0',
  default_options: ['c_std=gnu17', 'buildtype=release', 'warning_level=2'],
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

subdir('core')
fishway = executable('fishway', 'core/fishway.c', dependencies: fishway_dep)

subdir('plugins')
subdir('tests')
