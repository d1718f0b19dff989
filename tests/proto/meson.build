subdir('support')
subdir('field')
subdir('filter')
subdir('intake')
subdir('json')
subdir('otlp')
subdir('value')
subdir('wire')

foreach name : ['address', 'decimal', 'number', 'reply', 'request']
  test(name, executable(name + '_test', name + '_test.c', dependencies: [proto_test_dep, feed_dep]),
    suite: 'proto', timeout: 900)
endforeach
