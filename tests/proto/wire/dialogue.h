#ifndef TESTS_PROTO_WIRE_DIALOGUE_H
#define TESTS_PROTO_WIRE_DIALOGUE_H

#include "tests/proto/support/talk.h"

enum {
    MAX_TURNS = 24
};

/* What the client says, and the transcript's lines for it, in which * is any text within a line. */
struct turn {
    const char *said;
    const char *heard; /* NULL for nothing */
};

struct dialogue {
    struct talking talking;
    struct turn turns[MAX_TURNS];
};

/*
 * Plays it split at every byte. Each turn but the last must be heard with no further input, and
 * unless the dialogue ends the connection, one more request must work after it.
 */
void expect_dialogue(const struct dialogue *dialogue);

/* Returns the rest of what happened, without the transcript. */
struct talked expect_heard(struct talking talking, struct span input, const char *pattern);

#endif
