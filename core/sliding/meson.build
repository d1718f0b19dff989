core_sources += files('band.c', 'fold.c', 'head.c', 'query.c', 'sliding.c', 'state.c', 'tail.c',
  'tracks.c')
