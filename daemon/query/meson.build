daemon_sources += files(
  'answer.c', 'draw.c', 'examiner.c', 'findings.c', 'items.c', 'ops.c', 'query.c', 'table.c',
  'compare/field.c', 'compare/numbers.c', 'compare/reduce.c', 'compare/write.c',
  'estimate/estimate.c', 'estimate/figures.c', 'estimate/groups.c', 'estimate/rows.c',
  'estimate/values.c', 'fields/list.c', 'fields/meaning.c', 'fields/scan.c', 'hints/column.c',
  'hints/inspection.c', 'hints/layout.c', 'hints/name_tally.c', 'hints/zero.c', 'output/document.c',
  'output/figures_csv.c', 'output/items_csv.c', 'output/output.c', 'output/prometheus.c',
  'scan/gather.c', 'scan/key_facts.c', 'scan/periods.c', 'scan/range.c', 'scan/slices.c')
