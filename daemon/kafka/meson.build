daemon_sources += files('batch.c', 'channel.c', 'holding.c', 'shard.c', 'source.c', 'sources.c',
  'topic.c')

kafka_dep = dependency('rdkafka', version: '>= 1.9', required: get_option('kafka'),
  include_type: 'system')
if kafka_dep.found()
  daemon_sources += files('client.c', 'consumer.c', 'cursor.c', 'membership.c', 'reader.c')
  daemon_deps += kafka_dep
else
  daemon_sources += files('absent.c')
endif
