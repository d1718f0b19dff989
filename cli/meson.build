riffle_cli = executable('riffle',
  'arguments.c', 'commands.c', 'help.c', 'local_time.c', 'main.c', 'options.c', 'random.c',
  'report.c', 'signals.c', 'when.c',
  'net/exchange.c', 'net/link.c', 'net/session.c',
  'push/inputs.c', 'push/progress.c', 'push/push.c', 'push/retry.c', 'push/sender.c',
  'show/answer.c', 'show/compare.c', 'show/describe.c', 'show/display.c', 'show/estimate.c',
  'show/figure.c', 'show/names.c', 'show/notes.c', 'show/row_cells.c', 'show/rows.c', 'show/sample.c',
  'show/scale.c', 'show/text.c', 'show/wording.c',
  'tail/follower.c', 'tail/reservoir.c', 'tail/tail.c',
  c_args: strict_args, dependencies: proto_dep, install: true)
install_data('riffle.bash', rename: 'riffle', install_dir: completion_dir, install_tag: 'runtime')
