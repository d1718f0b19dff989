json_text_lib = static_library('json_text', 'text.c', dependencies: [test_dep, proto_dep])

foreach name : ['scan', 'write', 'item']
  test('json_' + name, executable(name + '_test', name + '_test.c', link_with: json_text_lib,
      dependencies: [test_dep, proto_dep]),
    suite: 'proto', timeout: 900)
endforeach
