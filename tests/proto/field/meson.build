foreach name : ['many', 'names', 'pattern', 'pattern_oracle', 'selector', 'selector_oracle', 'usual']
  test(name, executable(name + '_test', name + '_test.c', dependencies: [feed_dep, proto_test_dep]),
    suite: 'proto', timeout: 900)
endforeach
