proto_sources += files('heading.c', 'json_reader.c', 'json_request.c', 'logs.c', 'names.c',
  'object.c', 'protobuf_request.c', 'response.c', 'writer.c')
proto_deps += dependency('libxxhash').partial_dependency(compile_args: true, includes: true)
