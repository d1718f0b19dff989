proto_sources += files('block.c', 'cutter.c', 'gunzip.c', 'hints.c', 'intake.c', 'json_items.c',
  'parcel.c', 'signature.c', 'transcoder.c')
proto_deps += [dependency('zlib'), dependency('iconv')]
