proto_sources += files('locate.c', 'pattern.c', 'pattern_syntax.c', 'selector.c')
proto_deps += dependency('libpcre2-8', include_type: 'system')
