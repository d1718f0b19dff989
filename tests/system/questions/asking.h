/* What the tests of the questions share. Their sampler is named "a". */
#ifndef TESTS_SYSTEM_QUESTIONS_ASKING_H
#define TESTS_SYSTEM_QUESTIONS_ASKING_H

#include "tests/stat/chi_square.h"
#include "tests/support/harness/harness.h"

/* Each takes the request's fields other than `op` and `name`. */
#define CREATE(client, ...) \
    EXPECT_OK(ask(client, "{'op':'create','name':'a',%s}", text(__VA_ARGS__)))
#define SAMPLE(client, ...) ask(client, "{'op':'sample','name':'a',%s}", text(__VA_ARGS__))
#define ESTIMATE(client, ...) ask(client, "{'op':'estimate','name':'a',%s}", text(__VA_ARGS__))
#define INFO(client) ask(client, "{'op':'info','name':'a'}")

/* A client of a new daemon. */
struct client *start_and_connect(enum dialect dialect);

const char *push_lines(struct client *client, struct span lines);

/* For each of `count` numbers from 0, a line of `before`, the number and `after`. */
struct span counting_lines(const char *before, uint64_t count, const char *after);

/*
 * The outcomes of samples of 2 from a few items. Each key of a sampler is a trial of its own, so
 * one `per_key` reply holds thousands.
 */
enum {
    PAIR_ITEMS = 4
};
struct pairs {
    uint64_t counts[PAIR_ITEMS * PAIR_ITEMS];
};

/* Counts an answer from the PAIR_ITEMS positions that start at `first`, unless too few matched. */
void pairs_add(struct pairs *pairs, const char *answer, uint64_t first);

/* The same for each group of a reply. */
struct pairs pairs_of_groups(const char *reply, uint64_t first);

/* The p-value for successive draws by these weights, or by equal ones given NULL. */
double pairs_p(const struct pairs *pairs, const double weights[PAIR_ITEMS]);

#endif
