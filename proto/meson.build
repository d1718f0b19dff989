proto_sources = files('buffer.c', 'fault.c')
proto_deps = [core_dep, dependency('libcjson')]
subdir('json')
subdir('intake')

proto_lib = static_library('proto', proto_sources, c_args: strict_args, dependencies: proto_deps)
proto_dep = declare_dependency(link_with: proto_lib, dependencies: proto_deps)
