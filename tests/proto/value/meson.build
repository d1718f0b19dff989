foreach name : ['quantity', 'timestamp']
  test(name, executable(name + '_test', name + '_test.c', dependencies: [feed_dep, proto_test_dep]),
    suite: 'proto', timeout: 900)
endforeach
