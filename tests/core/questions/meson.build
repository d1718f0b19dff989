foreach name : ['fisher', 'histogram', 'intervals', 'merge', 'round_times', 'timeline']
  test(name, executable(name + '_test', name + '_test.c', dependencies: test_dep),
    suite: 'core', timeout: 900)
endforeach
