fields_support = static_library('fields_support', 'venue.c', dependencies: harness_dep)
foreach name : ['hints', 'names']
  test('fields_' + name,
    executable(name + '_test', name + '_test.c', link_with: fields_support,
      dependencies: harness_dep),
    kwargs: system_test + {'depends': [riffled, riffle_cli]})
endforeach
