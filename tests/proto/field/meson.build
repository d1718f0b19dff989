foreach name : ['decimal', 'pattern', 'selector', 'selector_oracle']
  test(name, executable(name + '_test', name + '_test.c', dependencies: [feed_dep, harness_dep]),
    suite: 'proto', timeout: 900)
endforeach
