core_sources += files(
  'counts.c', 'fisher.c', 'histogram.c', 'mean.c', 'merge.c', 'quantile.c', 'sort.c', 'timeline.c')
