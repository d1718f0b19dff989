proto_sources += files(
  'binary.c', 'block.c', 'codec_gzip.c', 'codec_zstd.c', 'columns.c', 'container.c', 'cutter.c',
  'decompressor.c', 'hints.c', 'intake.c', 'item_list.c', 'json_items.c', 'misread.c',
  'multiline.c', 'packed.c', 'packer.c', 'row_scan.c', 'signature.c', 'split_container.c',
  'split_events.c', 'split_syslog.c', 'split_table.c', 'splitter.c', 'syslog_header.c', 'trace.c',
  'transcoder.c')
proto_deps += [dependency('zlib'), dependency('libzstd'), dependency('iconv')]
