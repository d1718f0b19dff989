# riffled again, with clocks that the tests set.
riffled_clocked = executable('riffled_clocked', 'clock_shim.c',
  objects: riffled.extract_all_objects(recursive: false),
  link_args: '-Wl,--wrap=clock_read_system_ms', dependencies: daemon_dep)

questions_support = static_library('questions_support', 'asking.c',
  dependencies: [harness_dep, stat_dep])
foreach name : ['edges', 'estimate', 'keys', 'last', 'match', 'weighted']
  test('questions_' + name,
    executable(name + '_test', name + '_test.c', link_with: questions_support,
      dependencies: [harness_dep, stat_dep]),
    kwargs: system_test + {'depends': [system_test['depends'], riffled_clocked]})
endforeach
