test('outputs', executable('outputs_test', 'outputs_test.c', dependencies: harness_dep),
  kwargs: system_test)
