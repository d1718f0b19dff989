stat_dep = declare_dependency(dependencies: feed_dep,
  link_with: static_library('stat', 'chi_square.c', 'outcomes.c', dependencies: feed_dep))

foreach name : ['chi_square', 'replace', 'visit_law']
  test(name, executable(name + '_test', name + '_test.c', dependencies: stat_dep),
    suite: 'stat', timeout: 900)
endforeach

subdir('sliding')
subdir('reservoir')
subdir('weighted')
subdir('questions')
