foreach name : ['compare', 'heap', 'memory', 'output', 'rate', 'parts', 'pool']
  test('daemon_' + name,
    executable(name + '_test', name + '_test.c', dependencies: [daemon_dep, harness_dep]),
    suite: 'daemon', timeout: 900)
endforeach

subject_lib = static_library('subject', 'subject.c', dependencies: [daemon_dep, harness_dep])
foreach name : ['budget', 'event_clock', 'keys', 'no_memory', 'partition', 'times']
  test('daemon_' + name,
    executable(name + '_test', name + '_test.c', link_with: subject_lib,
      dependencies: [daemon_dep, harness_dep]),
    suite: 'daemon', timeout: 900)
endforeach

subdir('config')
