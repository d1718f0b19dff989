/* One seeded sampler of each sort, items that suit them all, and a way to compare them. */
#ifndef TESTS_SYSTEM_STATE_SUBJECTS_H
#define TESTS_SYSTEM_STATE_SUBJECTS_H

#include "tests/support/harness/harness.h"

enum {
    SUBJECT_COUNT = 6
};

struct subject {
    const char *name;
    const char *settings;     /* members of `create` */
    const char *questions[3]; /* members of `sample` */
};

extern const struct subject SUBJECTS[SUBJECT_COUNT];

void subject_create(struct client *client, const struct subject *subject, unsigned size);

/* JSON lines that depend only on their numbers, which start at `first`. */
struct span subject_items(uint64_t first, uint64_t count);

/* Adds the next `count` items, as a plain push. */
void subject_push(struct client *client, const struct subject *subject, uint64_t count);

/* Its settings, and its seeded answers to each question, a line each. */
const char *subject_describe(struct client *client, const struct subject *subject);

#define EXPECT_SAME(actual, expected) REQUIRE_NO(subject_difference(actual, expected))
const char *subject_difference(const char *actual, const char *expected);

#endif
