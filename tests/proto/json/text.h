/* Inputs and checks that the JSON tests share. */
#ifndef TESTS_PROTO_JSON_TEXT_H
#define TESTS_PROTO_JSON_TEXT_H

#include "core/random/rng.h"
#include "proto/buffer.h"
#include "tests/support/counting_allocator.h"
#include "tests/support/suite.h"

/* A literal, with any NULs in it. TEXT_INIT is for static tables. */
#define TEXT_INIT(literal) \
    { literal, sizeof(literal) - 1 }
#define TEXT(literal) ((struct span)TEXT_INIT(literal))

/* Unlike ck_assert, it costs nothing when it holds. */
#define CHECK_ON(text, condition)                                           \
    do {                                                                    \
        if (!(condition))                                                   \
            ck_abort_msg("%s fails on: %.*s", #condition, SPAN_ARGS(text)); \
    } while (0)

/* The allocator of text_buffer(). */
extern struct counting_allocator text_allocator;

struct buffer text_buffer(void);
struct rng text_rng(uint64_t seed);
bool text_equal(struct span a, struct span b);

/* A copy that ends where unreadable memory begins. It lasts until the next call. */
struct span text_fenced(struct span text);

/* Adds a random array or object twice: with space between its tokens, and without. */
void text_random_json(struct rng *rng, struct buffer *spaced, struct buffer *compact);

#endif
