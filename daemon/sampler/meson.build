daemon_sources += files('alias_update.c', 'aliases.c', 'budget.c', 'event_clock.c', 'extraction.c',
  'field_settings.c', 'footprint.c', 'grouping.c', 'key_admission.c', 'key_name.c', 'keys.c',
  'partitions.c', 'producers.c', 'rate.c', 'registry.c', 'sampler.c', 'state.c', 'submit.c',
  'transaction.c')
