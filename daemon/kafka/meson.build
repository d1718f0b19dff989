daemon_sources += files('channel.c', 'gathering.c', 'partition_state.c', 'shard.c', 'sources.c')
