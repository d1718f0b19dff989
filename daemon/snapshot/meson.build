daemon_sources += files('directory.c', 'encoding.c', 'restore.c', 'snapshot.c', 'store.c')
