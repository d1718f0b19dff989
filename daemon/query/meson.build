daemon_sources += files('answer.c', 'diagnose_column.c', 'diagnose_zero.c', 'draw.c', 'estimate.c',
  'filter.c', 'inspection.c', 'layout.c', 'name_tally.c', 'query.c', 'table.c', 'values.c')
