core_sources += files('admission.c', 'fixed.c', 'infinite.c', 'picking.c', 'replacement.c',
  'reservoir.c', 'state.c', 'update.c')
