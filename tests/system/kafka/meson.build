test('kafka_config', executable('config_test', 'config_test.c', dependencies: harness_dep,
    c_args: '-DHAVE_KAFKA=@0@'.format(kafka_dep.found().to_int())),
  kwargs: system_test)

# These use librdkafka's mock cluster. real.sh runs the first two against a real broker.
if kafka_dep.found()
  cluster_lib = static_library('cluster', 'cluster.c', 'members.c',
    dependencies: [harness_dep, kafka_dep])
  foreach name : ['group', 'feeding', 'history', 'questions']
    test('kafka_' + name,
      executable(name + '_test', name + '_test.c', link_with: cluster_lib,
        dependencies: [harness_dep, kafka_dep]),
      kwargs: system_test)
  endforeach
endif
