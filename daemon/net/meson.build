daemon_sources += files('connection.c', 'listeners.c', 'outbox.c', 'session.c')
