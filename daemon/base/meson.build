daemon_sources += files('admission.c', 'arena.c', 'clock.c', 'entropy.c', 'heap.c', 'log.c',
  'map.c', 'memory.c', 'pool.c')
