daemon_sources += files('extraction.c', 'grouping.c', 'partitions.c', 'producers.c', 'rate.c',
  'registry.c', 'sampler.c', 'state.c', 'submit.c', 'transaction.c')
