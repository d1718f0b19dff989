/* The lines that the daemon's rows send. A stream is this text over and over. */
#ifndef TESTS_BENCH_LOAD_INPUT_H
#define TESTS_BENCH_LOAD_INPUT_H

#include "core/base.h"

/* Loaded once, before any row runs. */
extern struct input {
    struct span text;   /* ends with a newline */
    struct span *lines; /* the items: not empty, and without their line endings */
    size_t line_count;
    const char *description;
} input;

/* Joins the files, which must be UTF-8 text. With none, generates lines like a service's log. */
void input_load(char *const *paths, size_t count);

/* The item with this index, from 0, in the endless stream. */
static inline struct span input_line(uint64_t index) {
    return input.lines[index % input.line_count];
}

/* How many items begin within the stream's first `bytes`. */
uint64_t input_lines_begun(uint64_t bytes);

/* What is left of the line that the stream's first `bytes` end within, if they do. */
struct span input_rest_of_line(uint64_t bytes);

#endif
