daemon_sources += files('event_clock.c', 'extraction.c', 'field_settings.c', 'grouping.c', 'partitions.c', 'producers.c', 'rate.c',
  'registry.c', 'sampler.c', 'state.c', 'submit.c', 'transaction.c')
