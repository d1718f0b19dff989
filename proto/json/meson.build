proto_sources += files('../item.c', 'scan.c', 'unquote.c', 'write.c')
