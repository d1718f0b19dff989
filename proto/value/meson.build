proto_sources += files('timestamp.c', 'zone.c')
