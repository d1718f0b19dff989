expect_lib = static_library('intake_expect', 'expect.c', dependencies: [harness_dep, check_dep])

foreach name : ['text']
  test('intake_' + name,
    executable(name + '_test', name + '_test.c', link_with: expect_lib,
      dependencies: [harness_dep, feed_dep]),
    suite: 'proto', timeout: 900)
endforeach
