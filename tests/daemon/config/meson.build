foreach name : ['load', 'reference']
  test('config_' + name,
    executable(name + '_test', name + '_test.c', dependencies: [harness_dep, daemon_dep]),
    suite: 'daemon', timeout: 900, depends: riffled)
endforeach
