# Built with the tests, but run only by `./dev bench`: it judges speed, which no test may do.
bench_sources = files(
  'main.c', 'plot.c',
  'baselines/algorithm_l.c', 'baselines/discard.c', 'baselines/priority.c', 'baselines/redis.c',
  'harness/measure.c', 'harness/process.c', 'harness/report.c', 'harness/text.c',
  'load/events.c', 'load/feed.c', 'load/input.c', 'load/otlp.c', 'load/pool.c',
  'load/records.c', 'load/riffled.c', 'load/script.c', 'load/wire.c',
  'rows/client.c', 'rows/field.c', 'rows/fleet.c', 'rows/infinite.c', 'rows/insert.c',
  'rows/many.c', 'rows/match.c', 'rows/otlp.c', 'rows/push.c', 'rows/sample.c', 'rows/scale.c',
  'rows/stream.c', 'rows/syslog.c', 'rows/table.c')
bench_deps = [core_dep, threads_dep, dependency('libcjson')]
if kafka_dep.found()
  bench_sources += files('rows/kafka.c')
  bench_deps += declare_dependency(dependencies: kafka_dep, compile_args: '-DHAVE_KAFKA')
endif

bench = executable('bench', bench_sources,
  c_args: [
    '-DRIFFLED_PATH="@0@"'.format(meson.project_build_root() / 'daemon' / 'riffled'),
    '-DRIFFLE_PATH="@0@"'.format(meson.project_build_root() / 'cli' / 'riffle'),
    '-DBUILD_DESCRIPTION="@0@ @1@, -O@2@"'.format(
      cc.get_id(), cc.version(), get_option('optimization'))],
  link_with: support_lib,
  dependencies: bench_deps)
