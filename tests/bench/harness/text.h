/* Bytes that are put together, or read from files, outside the timed parts. */
#ifndef TESTS_BENCH_HARNESS_TEXT_H
#define TESTS_BENCH_HARNESS_TEXT_H

#include "core/base.h"

#include <stdio.h>

/* Write to `file`. It must not move while it is open. */
struct text {
    FILE *file;
    char *data;
    size_t length;
};

void text_open(struct text *text);
void text_add(struct text *text, struct span span);

/* The bytes so far, followed by a NUL. They are borrowed until the next write. */
struct span text_span(struct text *text);

void text_close(struct text *text);

/* As fprintf and snprintf, but they fail the row unless all is written. */
void text_print(FILE *file, const char *format, ...) PRINTF_LIKE(2);
void text_format(char *buffer, size_t capacity, const char *format, ...) PRINTF_LIKE(3);

/* `string` must be UTF-8. */
void text_write_json_string(FILE *file, struct span string);

/* Returns the content and a NUL, which the caller frees. `length` may be NULL. */
char *text_read_file(const char *path, size_t *length);

/* Finds the first line "KEY: VALUE" of a file such as those under /proc. */
bool text_find_value(const char *path, const char *key, char *value, size_t capacity);

#endif
