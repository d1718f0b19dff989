foreach name : ['compare', 'fields']
  test('incident_' + name,
    executable(name + '_test', name + '_test.c', link_with: fields_support,
      dependencies: harness_dep),
    kwargs: system_test)
endforeach
