daemon_sources += files('answer.c', 'diagnose_column.c', 'diagnose_zero.c', 'draw.c', 'estimate.c',
  'filter.c', 'inspection.c', 'layout.c', 'name_tally.c', 'query.c', 'table.c', 'values.c')
daemon_sources += files('output.c', 'output_document.c', 'output_figures_csv.c',
  'output_items_csv.c', 'output_prometheus.c')
daemon_sources += files('compare_field.c', 'compare_numbers.c', 'compare_reduce.c',
  'compare_write.c', 'field_list.c', 'field_meaning.c', 'field_scan.c')
