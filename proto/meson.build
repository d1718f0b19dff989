# Debian 12 has no libllhttp, but its node-llhttp package ships the C sources.
llhttp_dep = dependency('libllhttp', required: false)
if not llhttp_dep.found()
  llhttp_share = get_option('llhttp_share')
  if not import('fs').exists(llhttp_share / 'llhttp/llhttp.c')
    error('llhttp was not found: install libllhttp-dev or node-llhttp')
  endif
  llhttp_include = include_directories(llhttp_share / 'include/llhttp', is_system: true)
  llhttp_dep = declare_dependency(include_directories: llhttp_include,
    link_with: static_library('llhttp', llhttp_share / 'llhttp/llhttp.c',
      llhttp_share / 'llhttp/api.c', llhttp_share / 'llhttp/http.c',
      include_directories: llhttp_include, c_args: ['-DLLHTTP_STRICT_MODE=1', '-w']))
endif

proto_sources = files(
  'address.c', 'buffer.c', 'error.c', 'number.c', 'tls.c', 'token.c',
  'reply/caution.c', 'reply/csv.c', 'reply/http_head.c', 'reply/picks.c', 'reply/reply.c',
  'reply/value.c',
  'request/by.c', 'request/fields.c', 'request/ops.c', 'request/request.c', 'request/spec.c',
  'wire/http.c', 'wire/http_headers.c', 'wire/http_routes.c', 'wire/json_lines.c',
  'wire/payload.c', 'wire/sniff.c', 'wire/wire.c')
proto_deps = [core_dep, llhttp_dep, dependency('openssl'),
  dependency('libcjson', include_type: 'system')]
subdir('json')
subdir('intake')
subdir('field')
subdir('filter')
subdir('otlp')
subdir('value')

proto_lib = static_library('proto', proto_sources, c_args: strict_args, dependencies: proto_deps)
proto_dep = declare_dependency(link_with: proto_lib, dependencies: proto_deps)
