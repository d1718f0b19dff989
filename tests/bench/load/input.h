/* The lines that the daemon's rows send. A stream is this text over and over. */
#ifndef TESTS_BENCH_LOAD_INPUT_H
#define TESTS_BENCH_LOAD_INPUT_H

#include "core/base.h"

/* Loaded once, before any row runs. */
extern struct input {
    struct span text;   /* ends with a newline */
    struct span *lines; /* the items: not empty, and without their line endings */
    size_t line_count;
    bool is_json; /* each line is a JSON value, and is sent as `jsonl` */
    const char *description;
} input;

/* Joins the files. With none, generates lines like a service's log. */
void input_load(char *const *paths, size_t count);

/* Copies the text. */
void input_replace_with_json(struct span text);

/* Writes the lines, each with LF, in whole copies until there are `bytes`. Returns the copies. */
uint64_t input_write_file(const char *path, uint64_t bytes);

static inline double input_bytes_per_line(void) {
    return (double)input.text.length / (double)input.line_count;
}

/* The item with this index, from 0, in the endless stream. */
static inline struct span input_line(uint64_t index) {
    return input.lines[index % input.line_count];
}

/* How many items begin within the stream's first `bytes`. */
uint64_t input_lines_begun(uint64_t bytes);

/* What is left of the line that the stream's first `bytes` end within, if they do. */
struct span input_rest_of_line(uint64_t bytes);

#endif
