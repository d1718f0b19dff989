test('keys_settings', executable('settings_test', 'settings_test.c', dependencies: harness_dep),
  kwargs: system_test)
