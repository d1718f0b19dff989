# The fuzz targets use these too, so none of them depends on Check.
harness_dep = declare_dependency(dependencies: proto_dep,
  link_with: [support_lib, static_library('harness', 'cuts.c', 'harness.c', 'pour.c', 'talk.c',
    dependencies: proto_dep)])
