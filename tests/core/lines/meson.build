# neon.sh runs the same trials on aarch64.
trials_lib = static_library('line_trials', 'trials.c', dependencies: core_dep)
test('lines',
  executable('lines_test', 'lines_test.c', link_with: trials_lib, dependencies: test_dep),
  suite: 'core', timeout: 900)
executable('run_trials', 'run_trials.c', link_with: trials_lib, dependencies: core_dep)
