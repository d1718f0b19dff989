core_sources += files('permutation.c', 'rng.c')
