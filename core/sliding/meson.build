core_sources += files('band.c', 'build.c', 'fold.c', 'head.c', 'plan.c', 'query.c', 'shrink.c',
  'sliding.c', 'state.c', 'tail.c', 'tracks.c', 'visit.c')
