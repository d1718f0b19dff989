#ifndef TESTS_PROTO_INTAKE_EXPECT_H
#define TESTS_PROTO_INTAKE_EXPECT_H

#include "tests/proto/support/pour.h"

/* What a payload must give. What is left out must be absent. */
struct example {
    struct span payload;
    struct span items; /* each followed by a bar; with an error, those that a stream still gives */
    struct intake_config config;
    const char *multiline;
    const char *columns;
    const char *header;
    enum error_code error;
    const char *message; /* a part of it */
    const char *warning; /* a part of it */
    uint64_t too_long;
    bool reset;
};

#define GIVES(text, expected) .payload = LITERAL(text), .items = LITERAL(expected)
#define REFUSED(part) .error = ERROR_BAD_REQUEST, .message = part
#define TOO_LARGE(part) .error = ERROR_TOO_LARGE, .message = part

/* Tries the payload split at every byte, with its length announced and not. */
void expect_example(struct example example);

/* The same as a push, of which an error leaves nothing, and as a stream. */
void expect_pushed_and_streamed(struct example example);

/* For payloads too large to split everywhere. */
void expect_with_cuts(struct example example, struct cuts cuts);

#endif
