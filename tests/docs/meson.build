# duckdb.sh and prometheus.sh need programs that the other tests do not, so `./dev` runs them apart.
test('docs_links', find_program('links.sh'), suite: 'docs')
test('docs_accuracy', find_program('accuracy.sh'), args: [meson.project_build_root(), '2'],
  depends: [riffled, riffle_cli, traffic], suite: 'docs', timeout: 900)

promtool = find_program('promtool', required: false)
if promtool.found()
  test('docs_scrape', promtool, suite: 'docs',
    args: ['check', 'config', meson.project_source_root() / 'docs/prometheus.yml'])
  test('docs_alerts', promtool, args: ['test', 'rules', files('alerts_test.yml')], suite: 'docs')
endif
