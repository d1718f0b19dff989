foreach name : ['compare', 'fields']
  test('incident_' + name,
    executable(name + '_test', name + '_test.c', link_with: fields_support,
      dependencies: harness_dep),
    kwargs: system_test)
endforeach

incident_support = static_library('incident_support', 'outage.c', 'ticks.c',
  dependencies: harness_dep)
foreach name : ['edges', 'fleet', 'outage']
  test('incident_' + name,
    executable(name + '_test', name + '_test.c', link_with: [incident_support, fleet_test_lib],
      dependencies: harness_dep),
    kwargs: system_test)
endforeach
