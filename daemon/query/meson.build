daemon_sources += files('answer.c', 'draw.c', 'estimate.c', 'filter.c', 'query.c')
