core_sources += files(
  'counts.c', 'fisher.c', 'histogram.c', 'mean.c', 'merge.c', 'quantile.c', 'sort.c', 'timeline.c')
core_sources += files(
  'survey/histogram.c', 'survey/mean.c', 'survey/ranks.c', 'survey/sort.c', 'survey/top.c')
