/* Lines that give their own position, so that any sample of them can be checked. */
#ifndef TESTS_SUPPORT_HARNESS_NUMBERED_H
#define TESTS_SUPPORT_HARNESS_NUMBERED_H

#include "tests/support/harness/answer.h"

/* `count` lines of ragged length, numbered from `first`, each with its newline. */
struct span numbered_lines(uint64_t first, uint64_t count);

/* The reply has `q` items, each the line of its position, and all among the newest `population`. */
#define EXPECT_DRAWS(reply, q) REQUIRE_NO(numbered_mismatch(reply, q, true))

/* The same, and no position comes twice. */
#define EXPECT_SAMPLE(reply, q) REQUIRE_NO(numbered_mismatch(reply, q, false))

const char *numbered_mismatch(const char *reply, size_t q, bool replace);

#endif
