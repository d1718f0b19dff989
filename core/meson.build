core_sources = files('batch.c', 'codec.c', 'insert.c', 'kind.c', 'query.c', 'sampler.c', 'state.c')
subdir('random')
subdir('lines')
subdir('sliding')
subdir('reservoir')
subdir('weighted')
subdir('questions')

core_lib = static_library('core', core_sources, c_args: strict_args,
  include_directories: root_include, dependencies: math_dep)
core_dep = declare_dependency(link_with: core_lib, include_directories: root_include,
  dependencies: math_dep)
