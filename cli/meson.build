riffle_cli = executable('riffle',
  'commands.c', 'help.c', 'main.c', 'options.c', 'progress.c', 'push.c', 'report.c',
  'net/exchange.c', 'net/link.c',
  'show/answer.c', 'show/describe.c', 'show/estimate.c', 'show/figure.c', 'show/names.c',
  'show/rows.c', 'show/sample.c', 'show/text.c',
  c_args: strict_args, dependencies: proto_dep, install: true)
install_data('riffle.bash', rename: 'riffle', install_dir: completion_dir, install_tag: 'runtime')
