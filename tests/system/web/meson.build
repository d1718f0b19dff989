test('web_files', executable('files_test', 'files_test.c', dependencies: harness_dep),
  kwargs: system_test)

# A snap cannot see the test's temporary folder.
chromium = find_program('chromium', required: false)
has_chromium = chromium.found() and not chromium.full_path().startswith('/snap/')
browser_lib = static_library('browser', 'browser.c', 'steps.c', dependencies: harness_dep)

foreach name : ['page', 'incident']
  test('web_' + name,
    executable(name + '_test', name + '_test.c', link_with: browser_lib, dependencies: harness_dep),
    env: has_chromium ? {'CHROMIUM': chromium.full_path()} : {},
    kwargs: system_test + {'depends': [riffled, riffle_cli, traffic]})
endforeach
