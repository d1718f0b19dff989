test('release',
  executable('release_test', 'release_test.c', 'daemons.c', 'figures.c', 'input.c', 'library.c', 'mask.c',
    'transcript.c', dependencies: harness_dep),
  kwargs: system_test)
