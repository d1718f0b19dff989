#include "core/questions/merge.h"
#include "tests/stat/outcomes.h"
#include "tests/support/counting_allocator.h"
#include "tests/support/suite.h"

enum {
    SHARDS = 5,
    MAX_SHARD_ITEMS = 8,
};

struct fleet {
    uint64_t populations[SHARDS];
    uint64_t q;
    bool replace;
    bool fixed_coin; /* the mistake: shards are picked as if nothing had been taken */
};

/* The next item of a shard's own uniform answer. */
static uint64_t draw(const struct fleet *fleet, uint64_t *items, struct merge_pick pick,
                     struct rng *rng) {
    uint64_t population = fleet->populations[pick.shard];
    if (fleet->replace)
        return items[rng_below(rng, population)];
    uint64_t place = pick.index + rng_below(rng, population - pick.index);
    uint64_t item = items[place];
    items[place] = items[pick.index];
    return item;
}

static bool merge_trial(const void *context, uint64_t number, uint64_t *ages) {
    const struct fleet *fleet = context;
    uint64_t items[SHARDS][MAX_SHARD_ITEMS] = {0};
    uint64_t total = 0;
    for (size_t shard = 0; shard < SHARDS; shard++)
        for (uint64_t i = 0; i < fleet->populations[shard]; i++)
            items[shard][i] = ++total;

    struct counting_allocator counter;
    counting_allocator_init(&counter);
    riffle_seed seed = riffle_seed_from(number);
    struct rng rng = rng_keyed(&seed, 0, 0, 0, 0);
    struct merge merge;
    if (merge_init(&merge, fleet->populations, SHARDS, fleet->replace || fleet->fixed_coin, &seed,
                   &counter.allocator) != RIFFLE_OK)
        return false;
    uint64_t count = 0;
    for (struct merge_pick pick; count < fleet->q && merge_next(&merge, &pick);)
        ages[count++] = draw(fleet, items[pick.shard], pick, &rng);
    merge_free(&merge);
    return count == fleet->q;
}

static double fleet_p(const struct fleet *fleet, uint64_t seed) {
    struct outcomes outcomes = {.q = fleet->q,
                                .replace = fleet->replace,
                                .seed = seed,
                                .trial = merge_trial,
                                .context = fleet};
    for (size_t shard = 0; shard < SHARDS; shard++)
        outcomes.population += fleet->populations[shard];
    if (fleet->fixed_coin)
        outcomes.trials = 16000;
    return outcomes_p(&outcomes);
}

static const struct fleet FLEETS[] = {
    {.populations = {3, 3}, .q = 2},
    {.populations = {0, 1, 0, 5, 2}, .q = 3},
    {.populations = {1, 0, 3, 1, 0}, .q = 5},
    {.populations = {1, 1, 1, 1, 1}, .q = 4},
    {.populations = {0, 0, 0, 0, 4}, .q = 3},
    {.populations = {0, 1, 0, 4, 2}, .q = 3, .replace = true},
    {.populations = {2, 0, 1}, .q = 5, .replace = true},
};

START_TEST(every_ordered_outcome_is_equally_likely) {
    expect_fair("merge", (uint64_t)_i, fleet_p(&FLEETS[_i], (uint64_t)_i));
}
END_TEST

START_TEST(a_fixed_coin_is_caught) {
    struct fleet fleet = {.populations = {3, 3}, .q = 2, .fixed_coin = true};
    expect_biased("fixed coin", 1, fleet_p(&fleet, 1));
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_ordered_outcome_is_equally_likely, 0, COUNT_OF(FLEETS));
    tcase_add_test(tests, a_fixed_coin_is_caught);
}
