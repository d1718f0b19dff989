core_sources = files('codec.c', 'insert.c', 'kind.c', 'minibatch.c', 'query.c', 'sampler.c',
  'state.c', 'visit.c')
subdir('random')
subdir('sliding')
subdir('reservoir')
subdir('weighted')
libriffle_sources = core_sources

# Only the programs use these.
subdir('lines')
subdir('questions')

core_options = {
  'c_args': strict_args,
  'dependencies': math_dep,
  'gnu_symbol_visibility': 'hidden',
  'include_directories': root_include,
  'pic': true,
}
core_lib = static_library('core', core_sources, kwargs: core_options)
core_dep = declare_dependency(link_with: core_lib, include_directories: root_include,
  dependencies: math_dep)

# libriffle shares core's objects, unless they hold link-time code, which objcopy cannot edit.
compiled = core_lib
if get_option('b_lto')
  compiled = static_library('core_native', libriffle_sources, kwargs: core_options,
    override_options: 'b_lto=false')
endif
libriffle_objects = compiled.extract_objects(libriffle_sources)

libriffle_shared = shared_library('riffle', objects: libriffle_objects, dependencies: math_dep,
  soversion: '0', install: true, install_tag: 'library')

# An archive does not honour visibility. In one object, the internal names can be made local.
joined = custom_target(input: libriffle_objects, output: 'joined.o',
  command: [cc.cmd_array(), '-r', '-nostdlib', '-o', '@OUTPUT@', '@INPUT@'])
sealed = custom_target(input: joined, output: 'riffle.o',
  command: [find_program('objcopy'), '--wildcard', '--keep-global-symbol=riffle_*', '@INPUT@',
    '@OUTPUT@'])
libriffle_static = static_library('riffle', sealed, install: true)

install_headers('riffle.h')
import('pkgconfig').generate(libriffle_shared, name: 'riffle', libraries_private: math_dep,
  description: 'Exact random samples of unending streams')
