daemon_sources = files(
  'app/reload.c', 'app/server.c', 'app/setup.c', 'app/supervisor.c', 'app/upkeep.c',
  'net/connection.c', 'net/listeners.c', 'net/outbox.c', 'net/session.c',
  'ops/ask.c', 'ops/call.c', 'ops/describe.c', 'ops/general.c', 'ops/guard.c', 'ops/manage.c',
  'ops/metrics.c', 'ops/page.c', 'ops/peer.c', 'ops/push.c', 'ops/reading.c', 'ops/service.c',
  'fleet/coverage.c', 'fleet/fleet_query.c', 'fleet/messages.c', 'fleet/offer.c',
  'fleet/peer_link.c', 'fleet/plan.c',
  'kafka/channel.c', 'kafka/gathering.c', 'kafka/partition_state.c', 'kafka/shard.c',
  'kafka/sources.c',
  'query/answer.c', 'query/draw.c', 'query/estimate.c', 'query/filter.c', 'query/query.c',
  'snapshot/directory.c', 'snapshot/encoding.c', 'snapshot/restore.c', 'snapshot/snapshot.c',
  'snapshot/store.c',
  'sampler/extraction.c', 'sampler/grouping.c', 'sampler/partitions.c', 'sampler/producers.c',
  'sampler/rate.c', 'sampler/registry.c', 'sampler/sampler.c', 'sampler/state.c',
  'sampler/submit.c', 'sampler/transaction.c',
  'io/sockets.c', 'io/tokens.c', 'io/transport.c',
  'config/config.c', 'config/declarations.c', 'config/endpoints.c', 'config/entries.c',
  'config/file.c', 'config/flags.c', 'config/machine.c', 'config/section.c', 'config/settings.c',
  'config/suggest.c', 'config/topic.c',
  'base/admission.c', 'base/arena.c', 'base/clock.c', 'base/entropy.c', 'base/heap.c',
  'base/log.c', 'base/map.c', 'base/memory.c', 'base/pool.c')
subdir('web')

inih_dep = dependency('inih', include_type: 'system')
daemon_deps = [proto_dep, threads_dep, inih_dep, dependency('libuv'), dependency('libxxhash')]
if cc.has_header_symbol('ini.h', 'ini_max_line', dependencies: inih_dep)
  daemon_deps += declare_dependency(compile_args: '-DHAVE_INI_VARIABLES')
endif
if systemd_dep.found()
  daemon_deps += declare_dependency(dependencies: systemd_dep, compile_args: '-DHAVE_SYSTEMD')
endif

tsan_dep = declare_dependency()
if get_option('b_sanitize').contains('thread')
  tsan_dep = declare_dependency(link_args: '-Wl,--undefined=thrd_create',
    link_with: static_library('tsan_support', '../tests/support/tsan.c'))
endif
daemon_deps += tsan_dep

kafka_dep = dependency('rdkafka', version: '>= 1.9', required: get_option('kafka'),
  include_type: 'system')
if kafka_dep.found()
  daemon_sources += files('kafka/client.c', 'kafka/consumer.c', 'kafka/cursor.c',
    'kafka/membership.c', 'kafka/reader.c')
  kafka_dep = declare_dependency(dependencies: [kafka_dep, tsan_dep])
  daemon_deps += kafka_dep
else
  daemon_sources += files('kafka/absent.c')
endif

daemon_lib = static_library('daemon', daemon_sources, c_args: strict_args, dependencies: daemon_deps)
daemon_dep = declare_dependency(link_with: daemon_lib, dependencies: daemon_deps)
riffled = executable('riffled', 'app/main.c', c_args: strict_args, dependencies: daemon_dep,
  install: true)
