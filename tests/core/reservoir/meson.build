fixture_lib = static_library('reservoir_fixture', 'fixture.c', dependencies: feed_dep)

foreach name : ['bounds', 'state', 'update']
  test('reservoir_' + name,
    executable(name + '_test', name + '_test.c', link_with: fixture_lib, dependencies: feed_dep),
    suite: 'core', timeout: 900)
endforeach
