daemon_sources = []
foreach folder : ['app', 'net', 'ops', 'fleet', 'kafka', 'query', 'snapshot', 'sampler', 'io',
    'config', 'base', 'web']
  subdir(folder)
endforeach

inih_dep = dependency('inih', include_type: 'system')
daemon_deps = [proto_dep, threads_dep, inih_dep, dependency('libuv'), dependency('libxxhash')]
if cc.has_header_symbol('ini.h', 'ini_max_line', dependencies: inih_dep)
  daemon_deps += declare_dependency(compile_args: '-DHAVE_INI_VARIABLES')
endif
if systemd_dep.found()
  daemon_deps += declare_dependency(dependencies: systemd_dep, compile_args: '-DHAVE_SYSTEMD')
endif

tsan_dep = declare_dependency()
if get_option('b_sanitize').contains('thread')
  tsan_dep = declare_dependency(link_args: '-Wl,--undefined=thrd_create',
    link_with: static_library('tsan_support', '../tests/support/tsan.c'))
endif
daemon_deps += tsan_dep

kafka_dep = dependency('rdkafka', version: '>= 1.9', required: get_option('kafka'),
  include_type: 'system')
if kafka_dep.found()
  daemon_sources += files('kafka/client.c', 'kafka/consumer.c', 'kafka/cursor.c',
    'kafka/membership.c', 'kafka/reader.c')
  kafka_dep = declare_dependency(dependencies: [kafka_dep, tsan_dep])
  daemon_deps += kafka_dep
else
  daemon_sources += files('kafka/absent.c')
endif

daemon_lib = static_library('daemon', daemon_sources, c_args: strict_args, dependencies: daemon_deps)
daemon_dep = declare_dependency(link_with: daemon_lib, dependencies: daemon_deps)
riffled = executable('riffled', 'app/main.c', c_args: strict_args, dependencies: daemon_dep,
  install: true)
