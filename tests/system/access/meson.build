foreach name : ['guard', 'tls']
  test('access_' + name, executable(name + '_test', name + '_test.c', dependencies: harness_dep),
    kwargs: system_test)
endforeach
