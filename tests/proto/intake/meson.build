expect_lib = static_library('intake_expect', 'expect.c', dependencies: [proto_test_dep, check_dep])

foreach name : ['container', 'gzip', 'json', 'limits', 'memory', 'misread', 'multiline', 'splitter',
    'syslog', 'table', 'text', 'zstd']
  test('intake_' + name,
    executable(name + '_test', name + '_test.c', link_with: expect_lib,
      dependencies: [proto_test_dep, feed_dep]),
    suite: 'proto', timeout: 900)
endforeach
