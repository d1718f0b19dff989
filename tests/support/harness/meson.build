harness_dep = declare_dependency(dependencies: [test_dep, proto_dep],
  compile_args: ['-DSOURCE_DIR="@0@"'.format(meson.project_source_root()),
    '-DBUILD_DIR="@0@"'.format(meson.project_build_root())])
harness_dep = declare_dependency(dependencies: harness_dep,
  link_with: static_library('harness', 'answer.c', 'client.c', 'dialogue.c', 'harness.c',
    'numbered.c', 'process.c', 'riffled.c', 'scratch.c', dependencies: harness_dep))

test('harness', executable('harness_test', 'harness_test.c', dependencies: harness_dep),
  suite: 'system', timeout: 900)
