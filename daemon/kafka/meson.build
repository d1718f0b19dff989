daemon_sources += files('batch.c', 'channel.c', 'holding.c', 'shard.c', 'source.c', 'sources.c',
  'topic.c')

kafka_dep = dependency('rdkafka', version: '>= 1.9', required: get_option('kafka'),
  include_type: 'system')
if kafka_dep.found()
  if get_option('b_sanitize').contains('thread')
    kafka_dep = declare_dependency(dependencies: kafka_dep, link_args: '-Wl,--undefined=thrd_create',
      link_with: static_library('tsan_threads', 'tsan_threads.c'))
  endif
  daemon_sources += files('client.c', 'consumer.c', 'cursor.c', 'membership.c', 'reader.c')
  daemon_deps += kafka_dep
else
  daemon_sources += files('absent.c')
endif
