foreach name : ['law', 'permutation', 'rng', 'selection']
  test(name, executable(name + '_test', name + '_test.c', dependencies: feed_dep),
    suite: 'core', timeout: 900)
endforeach
