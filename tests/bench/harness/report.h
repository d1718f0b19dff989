/* The results as Markdown, on standard output. */
#ifndef TESTS_BENCH_HARNESS_REPORT_H
#define TESTS_BENCH_HARNESS_REPORT_H

#include "tests/bench/harness/row.h"

/* The hardware, the input, the method and the head of the table. */
void report_begin(void);

/* `result` is NULL if the row failed. */
void report_row(const struct row *row, const struct comparison *result);

#endif
