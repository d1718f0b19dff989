foreach name : ['connections', 'memory', 'pressure', 'sharing', 'sizes', 'soak', 'upkeep']
  test('limits_' + name, executable(name + '_test', name + '_test.c', dependencies: harness_dep),
    kwargs: system_test)
endforeach
