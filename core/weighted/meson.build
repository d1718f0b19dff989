core_sources += files('fold.c', 'forecast.c', 'key.c', 'query.c',
  'shelf.c', 'sieve.c', 'state.c', 'weighted.c')
