feed_dep = declare_dependency(dependencies: test_dep,
  link_with: static_library('feed', 'feed.c', 'fixture.c', 'workers.c',
    dependencies: [core_dep, check_dep, threads_dep]))

foreach name : ['arguments', 'codec', 'memory', 'repeat', 'state', 'steps', 'touch', 'visit']
  test(name, executable(name + '_test', name + '_test.c', dependencies: feed_dep),
    suite: 'core', timeout: 900)
endforeach

sanitizers = get_option('b_sanitize') == 'none' ? [] : ['-fsanitize=' + get_option('b_sanitize')]
test('install', find_program('install_test.sh'),
  args: [find_program('meson').full_path(), meson.project_source_root(),
    meson.project_build_root(), cc.cmd_array(), sanitizers, get_option('c_link_args')],
  depends: [libriffle_shared, libriffle_static], suite: 'core', timeout: 900)

subdir('random')
subdir('lines')
subdir('sliding')
subdir('reservoir')
subdir('weighted')
subdir('questions')
