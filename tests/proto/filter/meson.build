foreach name : ['filter', 'filter_oracle', 'where']
  test(name, executable(name + '_test', name + '_test.c',
      dependencies: [test_dep, proto_test_dep]),
    suite: 'proto', timeout: 900)
endforeach
