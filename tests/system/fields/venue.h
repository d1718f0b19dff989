/* One test asks its questions three ways: in each protocol, and through a fleet of two. */
#ifndef TESTS_SYSTEM_FIELDS_VENUE_H
#define TESTS_SYSTEM_FIELDS_VENUE_H

#include "tests/support/harness/harness.h"

enum {
    VENUE_FLEET = DIALECTS,
    VENUES,
};

#define add_in_all(tests, test) tcase_add_loop_test(tests, test, 0, VENUES)

#define EXACTLY(count) "{'estimate':" #count ",'low':" #count ",'high':" #count "}"
#define EXPECT_HINT(reply, piece) EXPECT_CONTAINS(answer_text(reply, "hint"), piece)

struct venue {
    struct client *asker;
    struct client *holders[2]; /* the same client twice, unless it is a fleet */
    const char *scope;
};

/* Takes a test's `_i`. */
struct venue venue_start(int index);

/*
 * Fills a new sampler, half on each daemon of a fleet. `settings` are further members of the
 * pushes, each after a comma. In the lines, ' stands for ".
 */
void venue_fill(struct venue venue, const char *settings, const char *lines);

/* Each takes the members of the question. */
const char *venue_estimate(struct venue venue, const char *members);
const char *venue_sample(struct venue venue, const char *members);

/* Two of its six lines have a request that is not three words, and those are its errors. */
extern const char ACCESS_LOG[];

#endif
