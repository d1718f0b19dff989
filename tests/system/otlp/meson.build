test('otlp_http', executable('http_test', 'http_test.c', dependencies: harness_dep),
  kwargs: system_test)

# It needs packages from npm, so sdk.sh runs it.
executable('sdk_test', 'sdk_test.c', dependencies: harness_dep,
  c_args: '-DSENDER="@0@"'.format(meson.current_source_dir() / 'send.js'))
