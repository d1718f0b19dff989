daemon_sources += files('directory.c', 'encoding.c', 'key_encoding.c', 'restore.c', 'snapshot.c', 'store.c')
