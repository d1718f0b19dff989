support_lib = static_library('support', 'counting_allocator.c',
  dependencies: [core_dep, check_dep, threads_dep])
test_dep = declare_dependency(link_with: [support_lib, static_library('suite', 'suite.c',
    dependencies: [core_dep, check_dep])],
  dependencies: [core_dep, check_dep, threads_dep])

subdir('harness')
