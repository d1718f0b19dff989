core_sources += files(
  'histogram.c', 'mean.c', 'merge.c', 'ranks.c', 'sort.c', 'timeline.c', 'top.c')
