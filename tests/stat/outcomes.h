/* Chi-square over every ordered outcome of a small query, with a fresh sampler for each trial. */
#ifndef TESTS_STAT_OUTCOMES_H
#define TESTS_STAT_OUTCOMES_H

#include "tests/core/feed.h"
#include "tests/stat/chi_square.h"

enum {
    OUTCOME_MAX_Q = 8,
    SCENARIO_MAX_BATCHES = 24,
};

struct outcomes {
    uint64_t population;
    uint64_t q;
    bool replace;
    uint64_t trials; /* 0 for enough to expect each outcome often */
    uint64_t seed;

    /* Writes q ages, where 1 is the newest item. Returns false for a malformed answer. */
    bool (*trial)(const void *context, uint64_t seed, uint64_t *ages);
    const void *context;
};

/* The p-value for all outcomes being equally likely; 0 after any that should be impossible. */
double outcomes_p(const struct outcomes *outcomes);

struct scenario {
    riffle_kind kind;
    uint64_t size;
    uint64_t window;
    uint64_t batches[SCENARIO_MAX_BATCHES]; /* their lengths, up to the first 0 */
    uint64_t q;
    uint64_t w;
    bool replace;

    enum form form;
    uint64_t run_length;
    riffle_workers workers;
    void (*tune)(riffle_sampler *sampler); /* optional; called on each new sampler */
    uint64_t trials;
    uint64_t seed;
};

uint64_t scenario_seen(const struct scenario *scenario);

/* Worked out here, not asked of the library. */
uint64_t scenario_population(const struct scenario *scenario);

/* One trial of the library on the scenario that `context` points to. Checks each item's bytes. */
bool scenario_trial(const void *context, uint64_t seed, uint64_t *ages);

/* The outcomes of scenario_trial(); swap `trial` to put another sampler through the same test. */
struct outcomes scenario_outcomes(const struct scenario *scenario);

/* Reports the scenario with its p-value, and fails the test unless the library is fair on it. */
void scenario_expect_fair(const struct scenario *scenario);

#endif
