core_sources += files('lines.c', 'neon.c', 'portable.c', 'x86.c')
