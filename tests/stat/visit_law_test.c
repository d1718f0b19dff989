/*
 * The joint laws of visits, and of samplers that were shrunk, with a fresh
 * sampler for each trial.
 */
#include "tests/core/sliding/tuning.h"
#include "tests/stat/outcomes.h"
#include "tests/support/suite.h"

enum {
    MAX_STEPS = 10,
    MAX_RANGE = 8,
    SUBSETS = 1 << MAX_RANGE,
    TRIALS = 30000,
};

/* It inserts, then shrinks unless `size` is 0, and then may save and load. */
struct step {
    uint64_t count;
    uint64_t size;
    bool reloads;
};

struct history {
    riffle_kind kind;
    uint64_t size;
    uint64_t window;
    struct step steps[MAX_STEPS];
    riffle_range range; /* within the window, and at most MAX_RANGE long */
    uint64_t w;         /* for riffle_sample(), which asks for the final size */
};

#define ADD(n) \
    { .count = (n) }
#define SHRINK(s) \
    { .size = (s) }
#define RELOAD \
    { .reloads = true }

static const struct history sliding_histories[] = {
    /* Ranges in one band, in several, across the head's edge, and at the window's. */
    {.size = 3, .window = 100, .steps = {ADD(14)}, .range = {1, 8}},
    {.size = 3, .window = 100, .steps = {ADD(5), ADD(4), ADD(4), ADD(4)}, .range = {4, 12}},
    {.size = 2, .window = 100, .steps = {ADD(6), ADD(1), ADD(2)}, .range = {1, 9}},
    {.size = 3, .window = 12, .steps = {ADD(9), ADD(9), ADD(4), ADD(1)}, .range = {11, 18}},
    /* Shrunk with no tail yet, with one, to the same size, and from a size above the window. */
    {.size = 6, .window = 100, .steps = {ADD(6), SHRINK(3)}, .range = {0, 6}},
    {.size = 5, .window = 100, .steps = {ADD(8), ADD(2), SHRINK(3)}, .range = {0, 8}},
    {.size = 3, .window = 100, .steps = {ADD(6), ADD(3), SHRINK(3)}, .range = {0, 8}},
    {.size = 9, .window = 7, .steps = {ADD(12), ADD(3), SHRINK(3)}, .range = {8, 15}},
    /* Shrunk repeatedly, with inserts and loads between. */
    {.size = 5,
     .window = 100,
     .steps = {ADD(9), SHRINK(4), SHRINK(3), SHRINK(3), SHRINK(2)},
     .range = {0, 8}},
    {.size = 6,
     .window = 14,
     .steps = {ADD(10), SHRINK(4), ADD(5), RELOAD, SHRINK(3), RELOAD, ADD(4), ADD(1)},
     .range = {6, 14},
     .w = 9},
    {.size = 4,
     .window = 16,
     .steps = {ADD(7), ADD(7), SHRINK(2), ADD(3), SHRINK(2), ADD(3), RELOAD, ADD(1)},
     .range = {7, 15}},
};

enum {
    FIRST_SHRUNK = 4
};

static const struct history reservoir_histories[] = {
    {RIFFLE_INFINITE, 3, 0, {ADD(2), ADD(5), ADD(1)}, .range = {0, 8}},
    {RIFFLE_FIXED, 3, 8, {ADD(3), ADD(4)}, .range = {0, 7}},
    {RIFFLE_FIXED, 3, 8, {ADD(9), ADD(7)}, .range = {8, 16}},
    {RIFFLE_FIXED, 3, 8, {ADD(9), ADD(1)}, .range = {2, 10}},
    {RIFFLE_FIXED, 3, 8, {ADD(9), ADD(7), ADD(5)}, .range = {13, 21}},
    {RIFFLE_REPLACEMENT, 3, 0, {ADD(2), ADD(5), ADD(1)}, .range = {0, 8}},
};

struct tape {
    char data[4096];
    size_t length;
};

static bool record(void *context, const void *data, size_t length) {
    struct tape *tape = context;
    if (length > sizeof tape->data - tape->length)
        return false;
    memcpy(tape->data + tape->length, data, length);
    tape->length += length;
    return true;
}

static void require(riffle_status status) {
    if (status != RIFFLE_OK)
        ck_abort_msg("%s", riffle_status_text(status));
}

static riffle_sampler *take_step(riffle_sampler *sampler, struct step step, struct feed *feed) {
    require(feed_insert(feed, sampler, step.count));
    riffle_sampler *next = NULL;
    if (step.size > 0) {
        require(riffle_shrink(sampler, step.size, &next));
    } else if (step.reloads) {
        struct tape tape = {0};
        require(riffle_save(sampler, record, &tape));
        require(riffle_load(tape.data, tape.length, &(riffle_config){0}, &next));
    } else {
        return sampler;
    }
    riffle_destroy(sampler);
    tune_short_head(next);
    return next;
}

static riffle_sampler *replay(const struct history *history, uint64_t seed) {
    riffle_config config = {.kind = history->kind,
                            .size = history->size,
                            .window = history->window,
                            .seed = riffle_seed_from(seed)};
    riffle_sampler *sampler = NULL;
    require(riffle_create(&config, &sampler));
    if (history->kind == RIFFLE_SLIDING)
        tune_parallel(sampler);
    struct feed feed = {.form = FORM_CALLBACK};
    for (size_t i = 0; i < MAX_STEPS; i++)
        sampler = take_step(sampler, history->steps[i], &feed);
    return sampler;
}

/* What the visits of many trials gave. Bit i of a subset is the range's item i. */
struct visits {
    riffle_range range;
    uint64_t trials;
    uint64_t subsets[SUBSETS];
    double max_weight;
    double weights[MAX_RANGE]; /* of each item, when it is there */
    double error;              /* the sum of (a visit's total weight - the range's length) */
    double squared_error;

    unsigned subset; /* of the visit under way */
    double total;
};

static size_t length_of(riffle_range range) {
    return range.last - range.after;
}

static bool note_item(void *context, const riffle_pick *pick, double weight) {
    struct visits *visits = context;
    uint64_t index = pick->position - visits->range.after - 1;
    if (index >= length_of(visits->range) || !feed_made(pick) ||
        (visits->weights[index] > 0 && visits->weights[index] != weight))
        return false;
    visits->weights[index] = weight;
    visits->subset |= 1U << index;
    visits->total += weight;
    return true;
}

/* `min_weight` is this multiple of the largest weight. The visit's seed is always the same. */
static struct visits run_visits(const struct history *history, double thinning, uint64_t seed) {
    struct visits visits = {.range = history->range, .trials = stat_trials(TRIALS)};
    for (uint64_t i = 0; i < visits.trials; i++) {
        riffle_sampler *sampler = replay(history, (seed << 32) + i);
        double max_weight = riffle_max_weight(sampler, history->range);
        if (i > 0 && max_weight != visits.max_weight)
            ck_abort_msg("the largest weight depends on the draws");
        visits.max_weight = max_weight;
        visits.subset = 0;
        visits.total = 0;
        riffle_visit_options options = {history->range, .min_weight = thinning * max_weight};
        require(riffle_visit(sampler, &options, note_item, &visits));
        riffle_destroy(sampler);
        double error = visits.total - (double)length_of(history->range);
        visits.error += error;
        visits.squared_error += error * error;
        visits.subsets[visits.subset]++;
    }
    return visits;
}

/* The p-value for each item being there independently, with one chance in its weight. */
static double independent_p(const struct visits *visits) {
    double chances[SUBSETS];
    size_t length = length_of(visits->range);
    for (unsigned subset = 0; subset < 1U << length; subset++) {
        chances[subset] = 1;
        for (size_t i = 0; i < length; i++)
            chances[subset] *=
                subset >> i & 1 ? 1 / visits->weights[i] : 1 - 1 / visits->weights[i];
    }
    return chi_square_p(visits->subsets, chances, (size_t)1 << length);
}

/*
 * The p-value for subsets of one length being equally likely. The law of the length is fitted to
 * the visits, so it errs a little high.
 */
static double uniform_p(const struct visits *visits) {
    double of_length[MAX_RANGE + 1] = {0};
    double visits_of_length[MAX_RANGE + 1] = {0};
    unsigned subsets = 1U << length_of(visits->range);
    for (unsigned subset = 0; subset < subsets; subset++) {
        of_length[__builtin_popcount(subset)]++;
        visits_of_length[__builtin_popcount(subset)] += (double)visits->subsets[subset];
    }
    double chances[SUBSETS];
    for (unsigned subset = 0; subset < subsets; subset++) {
        int length = __builtin_popcount(subset);
        chances[subset] = visits_of_length[length] / of_length[length] / (double)visits->trials;
    }
    return chi_square_p(visits->subsets, chances, subsets);
}

static double unbiased_p(const struct visits *visits) {
    if (visits->squared_error < 1e-9)
        return 1;
    return chi_square_tail(visits->error * visits->error / visits->squared_error, 1);
}

START_TEST(held_items_are_independent_and_their_weights_fair) {
    uint64_t seed = (uint64_t)_i;
    struct visits visits = run_visits(&sliding_histories[_i], 0, seed);
    expect_fair("held items", seed, independent_p(&visits));
    expect_fair("sums of weights", seed, unbiased_p(&visits));
    expect_biased("a visit without thinning", seed, uniform_p(&visits));
}
END_TEST

START_TEST(a_thinned_visit_is_uniform) {
    uint64_t seed = 100 + (uint64_t)_i;
    double thinning = _i % 3 == 2 ? 1.5 : 1;
    struct visits visits = run_visits(&sliding_histories[_i], thinning, seed);
    for (size_t i = 0; i < length_of(visits.range); i++)
        ck_assert(visits.weights[i] == thinning * visits.max_weight);
    expect_fair("thinned items", seed, independent_p(&visits));
    expect_fair("thinned items, given their number", seed, uniform_p(&visits));
    expect_fair("sums of thinned weights", seed, unbiased_p(&visits));
}
END_TEST

/* The sum over a whole window is constant, so this also visits a part of it. */
START_TEST(a_visit_of_a_reservoir_is_uniform_and_its_weights_fair) {
    struct history history = reservoir_histories[_i];
    for (uint64_t i = 0; i < 3; i++) {
        uint64_t seed = 200 + 3 * (uint64_t)_i + i;
        history.range.after += 2 * i;
        struct visits visits = run_visits(&history, i == 2 ? 2 : 0, seed);
        expect_fair("a reservoir's items", seed, uniform_p(&visits));
        expect_fair("sums of a reservoir's weights", seed, unbiased_p(&visits));
    }
}
END_TEST

static bool sample_trial(const void *context, uint64_t seed, uint64_t *ages) {
    const struct history *history = context;
    riffle_sampler *sampler = replay(history, seed);
    riffle_query query = {.q = riffle_get_size(sampler), .w = history->w};
    riffle_pick picks[OUTCOME_MAX_Q];
    uint64_t count = 0;
    bool sound = riffle_sample(sampler, &query, picks, &count) == RIFFLE_OK && count == query.q;
    for (uint64_t i = 0; sound && i < count; i++) {
        sound = feed_made(&picks[i]);
        ages[i] = sampler->seen + 1 - picks[i].position;
    }
    riffle_destroy(sampler);
    return sound;
}

START_TEST(every_ordered_outcome_of_a_shrunk_sampler_is_equally_likely) {
    const struct history *history = &sliding_histories[_i];
    riffle_sampler *sampler = replay(history, 0);
    struct outcomes outcomes = {.population = riffle_population(sampler, history->w),
                                .q = riffle_get_size(sampler),
                                .seed = 300 + (uint64_t)_i,
                                .trial = sample_trial,
                                .context = history};
    riffle_destroy(sampler);
    expect_fair("samples after shrinking", outcomes.seed, outcomes_p(&outcomes));
}
END_TEST

void suite_add_tests(TCase *tests) {
    int count = COUNT_OF(sliding_histories);
    tcase_add_loop_test(tests, held_items_are_independent_and_their_weights_fair, 0, count);
    tcase_add_loop_test(tests, a_thinned_visit_is_uniform, 0, count);
    tcase_add_loop_test(tests, a_visit_of_a_reservoir_is_uniform_and_its_weights_fair, 0,
                        COUNT_OF(reservoir_histories));
    tcase_add_loop_test(tests, every_ordered_outcome_of_a_shrunk_sampler_is_equally_likely,
                        FIRST_SHRUNK, count);
}
