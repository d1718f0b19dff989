proto_sources += files('block.c', 'columns.c', 'misread.c', 'multiline.c', 'cutter.c', 'gunzip.c', 'hints.c', 'intake.c', 'json_items.c',
  'item_list.c', 'packed.c', 'signature.c', 'transcoder.c')
proto_deps += [dependency('zlib'), dependency('iconv')]
