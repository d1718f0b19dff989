otlp_test_dep = declare_dependency(dependencies: proto_test_dep,
  link_with: static_library('otlp_support', 'export.c', 'split.c', dependencies: proto_test_dep))

foreach name : ['items', 'encodings']
  test('otlp_' + name,
    executable(name + '_test', name + '_test.c', dependencies: [otlp_test_dep, test_dep]),
    suite: 'proto', timeout: 900)
endforeach
