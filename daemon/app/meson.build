daemon_sources += files('reload.c', 'server.c', 'setup.c', 'supervisor.c', 'upkeep.c')
