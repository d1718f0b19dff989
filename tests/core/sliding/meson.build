foreach name : ['bounds', 'head', 'prefix', 'shrink', 'state']
  test('sliding_' + name, executable(name + '_test', name + '_test.c', dependencies: feed_dep),
    suite: 'core', timeout: 900)
endforeach
