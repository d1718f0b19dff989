foreach name : ['concurrency', 'input', 'kinds', 'lifecycle', 'ops', 'refusals', 'stream', 'tools']
  test('serving_' + name,
    executable(name + '_test', name + '_test.c', dependencies: [harness_dep, stat_dep]),
    kwargs: system_test)
endforeach
