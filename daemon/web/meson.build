daemon_sources += files('page.c')
