feed_dep = declare_dependency(dependencies: test_dep,
  link_with: static_library('feed', 'feed.c', 'fixture.c', 'workers.c',
    dependencies: [core_dep, check_dep, threads_dep]))

foreach name : ['codec']
  test(name, executable(name + '_test', name + '_test.c', dependencies: feed_dep),
    suite: 'core', timeout: 900)
endforeach

subdir('random')
subdir('lines')
subdir('sliding')
subdir('reservoir')
subdir('weighted')
subdir('questions')
