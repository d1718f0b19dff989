user_lib = static_library('user', 'user.c', dependencies: harness_dep)

foreach name : ['connect', 'estimate', 'hints', 'push', 'questions', 'recipes', 'retry', 'show',
                'tail', 'usage', 'when']
  test('cli_' + name,
    executable(name + '_test', name + '_test.c', link_with: user_lib, dependencies: harness_dep),
    kwargs: system_test + {'depends': [riffled, riffle_cli, traffic]})
endforeach
