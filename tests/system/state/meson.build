# riffled again, with a disk that the tests control.
shim_link_args = []
foreach call : ['close', 'fsync', 'renameat', 'unlinkat', 'write']
  shim_link_args += '-Wl,--wrap=' + call
endforeach
riffled_shimmed = executable('riffled_shimmed', 'shim.c', 'power_cut.c',
  objects: riffled.extract_all_objects(recursive: false), link_args: shim_link_args,
  dependencies: daemon_dep)

state_support = static_library('state_support', 'disk.c', 'power_cut.c', 'subjects.c',
  dependencies: harness_dep)
foreach name : ['crash', 'damage', 'failure', 'fixture', 'restart', 'waiting']
  test('state_' + name,
    executable(name + '_test', name + '_test.c', link_with: state_support,
      dependencies: [harness_dep, dependency('libxxhash')]),
    kwargs: system_test + {'depends': [system_test['depends'], riffled_shimmed]})
endforeach
