daemon_sources += files('sockets.c', 'tokens.c', 'transport.c')
