fleet_test_lib = static_library('fleet_test', 'shards.c', 'stand_in.c', dependencies: harness_dep)

foreach name, more : {'access': [], 'failures': [], 'merge': [stat_dep], 'partitions': [daemon_dep],
    'questions': [], 'turns': []}
  test('fleet_' + name,
    executable(name + '_test', name + '_test.c', link_with: fleet_test_lib,
      dependencies: [harness_dep] + more),
    kwargs: system_test)
endforeach
