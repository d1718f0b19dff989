project('riffle', 'c',
  version: '0.1.0',
  meson_version: '>= 0.61',
  default_options: ['c_std=c11', 'buildtype=debugoptimized', 'warning_level=3'])

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE', '-DRIFFLE_VERSION="@0@"'.format(meson.project_version()), language: 'c')

# A sanitizer checks only the blocks that come from its own malloc.
add_project_arguments(
  '-DHEAP_MAPS_LARGE_BLOCKS=@0@'.format(get_option('b_sanitize') == 'none'), language: 'c')

# The product is held to these; `./dev lint` makes them errors.
strict_args = cc.get_supported_arguments(
  '-Wcast-qual', '-Wconversion', '-Wdouble-promotion', '-Wformat=2', '-Wmissing-prototypes',
  '-Wshadow', '-Wstrict-prototypes', '-Wundef', '-Wvla', '-Wwrite-strings')

root_include = include_directories('.')
math_dep = cc.find_library('m')
threads_dep = dependency('threads')
systemd_dep = dependency('libsystemd', required: get_option('systemd'))

# What the units, the man pages and the default config must agree on.
places = configuration_data({
  'BIN_DIR': get_option('prefix') / get_option('bindir'),
  'CONFIG_DIR': get_option('prefix') / get_option('sysconfdir') / 'riffle',
  'FOLDER': 'riffle',
  'USER': 'riffle',
})
completion_dir = get_option('datadir') / 'bash-completion/completions'
scdoc = find_program('scdoc', required: get_option('man'), native: true)

subdir('core')
subdir('proto')
subdir('daemon')
subdir('cli')
subdir('demo')
subdir('conf')
if systemd_dep.found()
  subdir('systemd')
endif
if scdoc.found()
  subdir('docs/man')
endif

check_dep = dependency('check', required: get_option('tests'))
if check_dep.found()
  subdir('tests')
endif
