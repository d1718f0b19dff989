#include "tests/stat/sliding/oracles.h"

#include "core/random/rng.h"

enum {
    MAX_PRINTED_ITEMS = 256,
    DROPPED = -1,
};

static struct rng rng_of(uint64_t seed) {
    riffle_seed wide = riffle_seed_from(seed);
    return rng_keyed(&wide, 0, 0, 0, 0);
}

static void fill_in_order(uint64_t *values, uint64_t count) {
    for (uint64_t i = 0; i < count; i++)
        values[i] = i + 1;
}

static void shuffle(uint64_t *values, uint64_t count, struct rng *rng) {
    for (uint64_t i = 1; i < count; i++) {
        uint64_t other = rng_below(rng, i + 1);
        uint64_t value = values[i];
        values[i] = values[other];
        values[other] = value;
    }
}

static void answer(const struct scenario *scenario, const uint64_t *slots, uint64_t *ages) {
    memcpy(ages, slots, min_u64(scenario->q, scenario_population(scenario)) * sizeof *ages);
}

enum flaw {
    FLAW_NONE,
    FLAW_NO_SHUFFLE,
    FLAW_LATE_EDGE,
};

static bool reverse_reservoir(const struct scenario *scenario, uint64_t seed, enum flaw flaw,
                              uint64_t *ages) {
    struct rng rng = rng_of(seed);
    uint64_t population = scenario_population(scenario);
    uint64_t filled = min_u64(scenario->size, population);
    uint64_t slots[ORACLE_MAX_SIZE];
    fill_in_order(slots, filled);
    if (flaw != FLAW_NO_SHUFFLE)
        shuffle(slots, filled, &rng);
    for (uint64_t age = filled + 1; age <= population; age++) {
        uint64_t slot = rng_below(&rng, age + (flaw == FLAW_LATE_EDGE && age == population));
        if (slot < filled)
            slots[slot] = age;
    }
    answer(scenario, slots, ages);
    return true;
}

bool simple_rr(const void *scenario, uint64_t seed, uint64_t *ages) {
    return reverse_reservoir(scenario, seed, FLAW_NONE, ages);
}

bool dropped_shuffle(const void *scenario, uint64_t seed, uint64_t *ages) {
    return reverse_reservoir(scenario, seed, FLAW_NO_SHUFFLE, ages);
}

bool late_edge(const void *scenario, uint64_t seed, uint64_t *ages) {
    return reverse_reservoir(scenario, seed, FLAW_LATE_EDGE, ages);
}

bool priority_sampling(const void *scenario, uint64_t seed, uint64_t *ages) {
    struct rng rng = rng_of(seed);
    uint64_t q = ((const struct scenario *)scenario)->q;
    uint64_t priorities[ORACLE_MAX_SIZE + 1] = {0}; /* ascending */
    uint64_t best[ORACLE_MAX_SIZE + 1] = {0};
    for (uint64_t age = 1, population = scenario_population(scenario); age <= population; age++) {
        uint64_t priority = rng_next(&rng);
        uint64_t place = min_u64(age - 1, q);
        for (; place > 0 && priorities[place - 1] > priority; place--) {
            priorities[place] = priorities[place - 1];
            best[place] = best[place - 1];
        }
        priorities[place] = priority;
        best[place] = age;
    }
    answer(scenario, best, ages);
    return true;
}

/* `slots` has one for each item so far, oldest first. The minibatch has at least `size` items. */
static void insert_as_printed(int *slots, uint64_t seen, uint64_t count, uint64_t size,
                              struct rng *rng) {
    for (uint64_t age = 1; age <= seen; age++)
        if (rng_below(rng, age + count) >= max_u64(age, size))
            slots[seen - age] = DROPPED;

    uint64_t order[ORACLE_MAX_SIZE];
    fill_in_order(order, size);
    shuffle(order, size, rng);
    for (uint64_t age = 1; age <= count; age++) {
        uint64_t slot = age <= size ? order[age - 1] - 1 : rng_below(rng, age);
        slots[seen + count - age] = slot < size ? (int)slot : DROPPED;
    }
}

bool printed_insert(const void *context, uint64_t seed, uint64_t *ages) {
    const struct scenario *scenario = context;
    struct rng rng = rng_of(seed);
    int slots[MAX_PRINTED_ITEMS] = {0};
    uint64_t seen = 0;
    for (const uint64_t *count = scenario->batches; *count > 0; seen += *count++)
        insert_as_printed(slots, seen, *count, scenario->size, &rng);

    uint64_t oldest[ORACLE_MAX_SIZE] = {0};
    for (uint64_t age = 1; age <= min_u64(seen, scenario_population(scenario)); age++)
        if (slots[seen - age] != DROPPED)
            oldest[slots[seen - age]] = age;
    answer(scenario, oldest, ages);
    return true;
}
