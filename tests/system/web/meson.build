test('web_files', executable('files_test', 'files_test.c', dependencies: harness_dep),
  kwargs: system_test)

# A snap cannot see the test's temporary folder.
chromium = find_program('chromium', required: false)
has_chromium = chromium.found() and not chromium.full_path().startswith('/snap/')
test('web_page', executable('page_test', 'page_test.c', 'browser.c', dependencies: harness_dep),
  env: has_chromium ? {'CHROMIUM': chromium.full_path()} : {}, kwargs: system_test)
