foreach name : ['coverage', 'merge_outcomes']
  test(name, executable(name + '_test', name + '_test.c', dependencies: stat_dep),
    suite: 'stat', timeout: 900)
endforeach
