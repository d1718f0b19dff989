daemon_sources += files('answer.c', 'diagnose_column.c', 'diagnose_zero.c', 'draw.c', 'estimate.c',
  'examiner.c', 'figures.c', 'findings.c', 'gather.c', 'groups.c', 'inspection.c', 'items.c',
  'key_facts.c', 'layout.c', 'name_tally.c', 'ops.c', 'periods.c', 'query.c', 'range.c', 'rows.c',
  'slices.c', 'table.c', 'values.c')
daemon_sources += files('output.c', 'output_document.c', 'output_figures_csv.c',
  'output_items_csv.c', 'output_prometheus.c')
daemon_sources += files('compare_field.c', 'compare_numbers.c', 'compare_reduce.c',
  'compare_write.c', 'field_list.c', 'field_meaning.c', 'field_scan.c')
