proto_sources += files('decimal.c', 'locate.c', 'pattern.c', 'selector.c', 'toll.c')
proto_deps += dependency('libpcre2-8', include_type: 'system')
