core_sources += files('law.c', 'permutation.c', 'rng.c', 'selection.c', 'variates.c')
