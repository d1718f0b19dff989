daemon_sources = files(
  'server.c', 'service.c',
  'access/guard.c', 'access/tls.c', 'access/tokens.c',
  'base/entropy.c', 'base/log.c', 'base/memory.c', 'base/pool.c', 'base/map.c',
  'net/connection.c', 'net/listeners.c', 'net/outbox.c', 'net/session.c', 'net/sockets.c',
  'net/transport.c',
  'ops/call.c', 'ops/describe.c', 'ops/general.c', 'ops/manage.c', 'ops/push.c', 'ops/reading.c',
  'ops/sample.c',
  'samplers/ingest.c', 'samplers/producers.c', 'samplers/registry.c', 'samplers/sampler.c',
  'samplers/spec.c',
  'state/directory.c', 'state/restore.c', 'state/snapshot.c', 'state/store.c',
  'watch/exposition.c')
daemon_deps = [proto_dep, threads_dep, dependency('libuv'), dependency('openssl'),
  dependency('libxxhash')]
subdir('config')
subdir('web')

daemon_lib = static_library('daemon', daemon_sources, c_args: strict_args, dependencies: daemon_deps)
daemon_dep = declare_dependency(link_with: daemon_lib, dependencies: daemon_deps)
riffled = executable('riffled', 'main.c', c_args: strict_args, dependencies: daemon_dep,
  install: true)
