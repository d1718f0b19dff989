# Each target is linked twice: with a seeded mutator as a test, and with libFuzzer for run.sh.
replay_lib = static_library('replay', 'replay.c', 'mutate.c', dependencies: [proto_dep, check_dep])
loaded_dep = declare_dependency(dependencies: proto_dep,
  link_with: static_library('loaded', 'loaded.c', dependencies: proto_dep))
libfuzzer_lib = static_library('libfuzzer', 'libfuzzer.c', dependencies: proto_dep)

fuzz_targets = {
  'field': proto_dep,
  'fleet': [daemon_dep, loaded_dep],
  'intake': proto_dep,
  'json': proto_dep,
  'names': proto_dep,
  'otlp': otlp_test_dep,
  'request': proto_dep,
  'snapshot': [daemon_dep, loaded_dep],
  'splitter': proto_dep,
  'state': loaded_dep,
  'value': proto_dep,
  'where': proto_dep,
  'wire': proto_dep,
}

foreach name, dep : fuzz_targets
  fuzz_lib = static_library(name + '_target', name + '_target.c', dependencies: dep)
  test('fuzz_' + name,
    executable(name + '_test', link_whole: [fuzz_lib, replay_lib],
      dependencies: [dep, proto_test_dep, test_dep]),
    suite: 'fuzz', timeout: 900)
  if cc.get_id() == 'clang'
    executable(name + '_fuzzer', link_whole: [fuzz_lib, libfuzzer_lib],
      link_args: '-fsanitize=fuzzer', dependencies: [dep, proto_test_dep], build_by_default: false)
  endif
endforeach
