dialogue_lib = static_library('dialogue', 'dialogue.c', dependencies: [proto_test_dep, check_dep])

foreach name : ['flow', 'http', 'json_lines']
  test('wire_' + name,
    executable(name + '_test', name + '_test.c', link_with: dialogue_lib,
      dependencies: [proto_test_dep, test_dep]),
    suite: 'proto', timeout: 900)
endforeach
