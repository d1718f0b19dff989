# The fuzz targets use these too, so none of them depends on Check.
proto_test_dep = declare_dependency(dependencies: proto_dep,
  link_with: [support_lib, static_library('proto_support', 'basics.c', 'cuts.c', 'pour.c', 'talk.c',
    dependencies: proto_dep)])
