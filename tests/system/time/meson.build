foreach name : ['settings', 'stamps']
  test('time_' + name, executable(name + '_test', name + '_test.c', dependencies: harness_dep),
    kwargs: {'suite': 'system', 'timeout': 900, 'depends': [riffled, riffle_cli]})
endforeach
