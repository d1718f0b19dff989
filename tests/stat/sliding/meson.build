foreach name, helpers : {'outcomes': [], 'large': [], 'skip': [], 'power': ['oracles.c']}
  test('sliding_' + name,
    executable(name + '_test', name + '_test.c', helpers, dependencies: stat_dep),
    suite: 'stat', timeout: 900)
endforeach
