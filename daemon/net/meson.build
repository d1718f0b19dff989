daemon_sources += files('batcher.c', 'connection.c', 'datagrams.c', 'listeners.c', 'outbox.c',
  'receiver.c', 'session.c')
