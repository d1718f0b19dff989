foreach name : ['parts', 'pool']
  test('daemon_' + name,
    executable(name + '_test', name + '_test.c', dependencies: [daemon_dep, harness_dep]),
    suite: 'daemon', timeout: 900)
endforeach

subdir('config')
