#ifndef TESTS_BENCH_PLOT_H
#define TESTS_BENCH_PLOT_H

/* Measures insert cost at each minibatch size, and writes the log-log plot as SVG. */
void plot_insert_cost(const char *path);

#endif
