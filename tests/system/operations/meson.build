fenced = executable('riffled-fenced', 'fence.c', objects: riffled.extract_all_objects(recursive: false),
  dependencies: daemon_dep, link_args: '-Wl,--wrap=bind')
operator_lib = static_library('operator', 'operator.c', dependencies: harness_dep)

names = ['clients', 'declared', 'reload', 'upkeep']
if systemd_dep.found()
  names += ['supervised', 'units']
endif
foreach name : names
  test('operations_' + name,
    executable(name + '_test', name + '_test.c', link_with: operator_lib, dependencies: harness_dep),
    kwargs: system_test + {'depends': [riffled, fenced]})
endforeach
