/* Small things for tests and fuzz targets alike. */
#ifndef TESTS_PROTO_SUPPORT_BASICS_H
#define TESTS_PROTO_SUPPORT_BASICS_H

#include "proto/buffer.h"

/* Aborts on failure. Unlike Check's assertions it costs nothing to pass, and works in libFuzzer. */
#define REQUIRE(condition) ((condition) ? (void)0 : require_failed(__FILE__, __LINE__, #condition))

/* A string literal, which may hold NULs, as an initialiser of a span and as a span. */
#define LITERAL(text) \
    { text, sizeof(text) - 1 }
#define BYTES(text) ((struct span)LITERAL(text))

_Noreturn void require_failed(const char *file, int line, const char *condition);

/* Plain malloc, for a test's own memory. */
extern const riffle_allocator HEAP;

static inline bool span_equals(struct span a, struct span b) {
    return a.length == b.length && (a.length == 0 || memcmp(a.data, b.data, a.length) == 0);
}

/* A copy with no byte to spare, so that a sanitizer sees any read past it. Give it to free(). */
char *exact_copy(struct span bytes);

void buffer_repeat(struct buffer *out, struct span bytes, size_t times);

/* Adds one gzip member. */
void buffer_add_gzip(struct buffer *out, struct span bytes);

/* Adds one zstd frame, with a checksum. */
void buffer_add_zstd(struct buffer *out, struct span bytes);

/* The content as a string, which lasts until the buffer changes. */
const char *buffer_string(struct buffer *buffer);

#endif
