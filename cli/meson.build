riffle_cli = executable('riffle',
  'commands.c', 'help.c', 'local_time.c', 'main.c', 'options.c', 'progress.c', 'push.c', 'report.c',
  'net/exchange.c', 'net/link.c',
  'show/answer.c', 'show/compare.c', 'show/describe.c', 'show/display.c', 'show/estimate.c',
  'show/figure.c', 'show/names.c', 'show/notes.c', 'show/row_cells.c', 'show/rows.c', 'show/sample.c',
  'show/scale.c', 'show/text.c', 'show/wording.c',
  c_args: strict_args, dependencies: proto_dep, install: true)
install_data('riffle.bash', rename: 'riffle', install_dir: completion_dir, install_tag: 'runtime')
