foreach name : ['formats', 'quiet']
  test('events_' + name, executable(name + '_test', name + '_test.c', dependencies: harness_dep),
    kwargs: system_test)
endforeach
