proto_sources += files('logs.c')
