daemon_sources = files(
  'server.c', 'service.c', 'upkeep.c',
  'access/guard.c', 'access/tls.c', 'access/tokens.c',
  'answers/answer.c', 'answers/draw.c', 'answers/estimate.c', 'answers/filter.c',
  'answers/question.c',
  'base/arena.c', 'base/clock.c', 'base/entropy.c', 'base/heap.c', 'base/log.c', 'base/map.c',
  'base/memory.c', 'base/pool.c',
  'contents/contents.c', 'contents/encoding.c', 'contents/labels.c', 'contents/producers.c',
  'contents/readings.c', 'contents/update.c',
  'fleet/census.c', 'fleet/inquiry.c', 'fleet/link.c', 'fleet/messages.c', 'fleet/offer.c',
  'fleet/peers.c', 'fleet/plan.c', 'fleet/serve.c',
  'net/connection.c', 'net/listeners.c', 'net/outbox.c', 'net/session.c', 'net/sockets.c',
  'net/transport.c',
  'ops/ask.c', 'ops/call.c', 'ops/describe.c', 'ops/general.c', 'ops/manage.c', 'ops/push.c',
  'ops/reading.c',
  'samplers/ingest.c', 'samplers/rate.c', 'samplers/partitions.c', 'samplers/registry.c',
  'samplers/sampler.c', 'samplers/spec.c',
  'state/directory.c', 'state/restore.c', 'state/snapshot.c', 'state/store.c',
  'watch/exposition.c')
daemon_deps = [proto_dep, threads_dep, dependency('libuv'), dependency('openssl'),
  dependency('libxxhash')]
subdir('config')
subdir('kafka')
subdir('web')

daemon_lib = static_library('daemon', daemon_sources, c_args: strict_args, dependencies: daemon_deps)
daemon_dep = declare_dependency(link_with: daemon_lib, dependencies: daemon_deps)
riffled = executable('riffled', 'main.c', c_args: strict_args, dependencies: daemon_dep,
  install: true)
