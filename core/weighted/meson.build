core_sources += files('fold.c', 'forecast.c', 'item_buffer.c', 'key.c', 'key_filter.c', 'query.c',
  'state.c', 'weighted.c')
