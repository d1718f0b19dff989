test('weighted_law', executable('law_test', 'law_test.c', dependencies: stat_dep),
  suite: 'stat', timeout: 900)
