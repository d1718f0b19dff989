proto_sources += files('quantity.c', 'stamp.c', 'timestamp.c', 'timestamp_find.c', 'zone.c')
proto_deps += dependency('glib-2.0', version: '>= 2.68', include_type: 'system')
