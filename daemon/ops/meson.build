daemon_sources += files('ask.c', 'call.c', 'describe.c', 'general.c', 'guard.c', 'manage.c',
  'metrics.c', 'page.c', 'peer.c', 'push.c', 'reading.c', 'service.c', 'warnings.c')
