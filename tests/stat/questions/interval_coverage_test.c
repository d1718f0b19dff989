/*
 * How often the 95% intervals of `estimate` hold the truth, from a request to its reply. The stream
 * is fixed, and each trial samples it anew. Each row of an answer is judged by itself.
 */
#include "tests/stat/chi_square.h"
#include "tests/stat/questions/traffic.h"

#include <math.h>
#include <stdio.h>

#define START_MS (RIG_NOW_MS - 3600000)

enum {
    TRIALS = 1000,
    EVENTS = 1800,
    EVENTS_PER_STAMP = 300, /* so that w cuts where only the sum of the keys' counts is known */
    STAMP_GAP_MS = 30000,
    BURST_EVENTS = 60,
    MAX_ROWS = 8,
    FIGURES = 1 + COUNT_OF(QUANTILES),
};

#define SLIDING RIFFLE_SLIDING, .size = 30, .window = 1000000, .time = "ts"

static const struct {
    const char *name;
    struct spec spec;
    size_t shard_count;
} LAYOUTS[] = {
    {"one sampler", {SLIDING}, 1},
    {"keys", {SLIDING, .by = "level", .max_keys = 9}, 1},
    {"shards with budgets", {SLIDING, .by = "level", .max_keys = 9, .budget = 16 << 10}, 2},
};

#define HOST(name) .terms = {{COLUMN_HOST, "=", name, false}}

static const struct {
    const char *name;
    struct question question;
} CASES[] = {
    {"common", {HOST("red"), .measures = true}},
    {"rare", {HOST("blue")}},
    {"absent", {HOST("none")}},
    {"a burst at the oldest edge", {HOST("first"), .measures = true}},
    {"a past range", {START_MS + 30000, START_MS + 120000, HOST("red")}},
    {"w, amid dropped items", {.w = 1111, .terms = {{COLUMN_LEVEL, "=", "warn", false}}}},
    {"rows of every", {HOST("red"), .every = "1m"}},
    {"rows of group_by, and the rest", {.group_by = {COLUMN_HOST}, .limit = 2}},
    {"quantiles in rows", {HOST("green"), .every = "90s", .measures = true}},
};

/* Costs are skewed, depend on the key, and were higher in the past. */
static void make_traffic(struct traffic *traffic, size_t shard_count) {
    static const char *const LEVELS[] = {"info", "info", "info", "warn", "warn"};
    static const char *const HOSTS[] = {"red", "red", "red", "green", "green", "grey", "pink"};
    struct rng rng = rng_keyed(&(riffle_seed){{1}}, 0, 0, 0, 0);
    for (uint64_t i = 0; i < EVENTS; i++) {
        size_t level = rng_below(&rng, COUNT_OF(LEVELS));
        uint64_t most = 1 + rng_below(&rng, 100 * (level + 1) + (EVENTS - i) / 5);
        struct event event = {START_MS + i / EVENTS_PER_STAMP * STAMP_GAP_MS,
                              rng_below(&rng, 4) == 0 ? shard_count - 1 : 0,
                              .cost = 1 + (unsigned)rng_below(&rng, most)};
        event.texts[COLUMN_LEVEL] = rng_below(&rng, 50) == 0 ? "error" : LEVELS[level];
        event.texts[COLUMN_HOST] = HOSTS[rng_below(&rng, COUNT_OF(HOSTS))];
        if (i < BURST_EVENTS || rng_below(&rng, 150) == 0)
            event.texts[COLUMN_HOST] = i < BURST_EVENTS ? "first" : "blue";
        traffic_add(traffic, event);
    }
    traffic_write(traffic, 300);
}

/* The first row is the whole answer. A figure that is not given makes no claim. */
struct score {
    uint64_t misses[MAX_ROWS][FIGURES];
    uint64_t inexact; /* counts */
};

static bool misses(const char *json, const char *path, double truth) {
    struct figure figure = figure_at(json, path);
    return truth < figure.low || truth > figure.high;
}

static void score_row(struct score *score, size_t row, const char *json, struct truth truth) {
    struct figure count = figure_at(json, "count");
    score->inexact += count.low < count.high;
    score->misses[row][0] += misses(json, "count", (double)truth.count);
    const char *quantiles = answer_find(json, "quantiles");
    const char *figures = quantiles ? text("{\"quantiles\":%s}", quantiles) : NULL;
    for (size_t i = 0; figures && i < COUNT_OF(QUANTILES); i++)
        score->misses[row][1 + i] +=
            misses(figures, QUANTILES[i].path, truth_quantile(&truth, QUANTILES[i].per_mille));
}

static void score_reply(struct score *score, const char *reply, const struct selection *selection) {
    struct values rows =
        strstr(reply, "\"rows\"") ? answer_values(reply, "rows") : (struct values){0};
    REQUIRE(rows.count < MAX_ROWS, "there are too many rows in %s", reply);
    score_row(score, 0, reply, truth_of(selection, NULL, rows));
    for (size_t i = 0; i < rows.count; i++)
        score_row(score, 1 + i, rows.at[i], truth_of(selection, rows.at[i], rows));
}

/* Prints the worst row's coverage. Fewer trials than TRIALS are allowed for their luck. */
static bool report(const struct score *score, size_t figure_count, uint64_t trials) {
    double allowed = 0.07 * (double)trials + (trials < TRIALS ? sqrt((double)trials) : 0);
    bool is_enough = true;
    for (size_t figure = 0; figure < figure_count; figure++) {
        uint64_t worst = 0;
        for (size_t row = 0; row < MAX_ROWS; row++)
            worst = max_u64(worst, score->misses[row][figure]);
        printf(" %6" PRIu64, trials - worst);
        is_enough &= (double)worst <= allowed;
    }
    printf("\n");
    return is_enough;
}

START_TEST(intervals_hold_the_truth_in_93_of_100_trials) {
    static struct traffic traffic;
    static struct selection selections[COUNT_OF(CASES)];
    struct score scores[COUNT_OF(CASES)] = {0};
    make_traffic(&traffic, LAYOUTS[_i].shard_count);
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        selection_make(&selections[i], &traffic, &CASES[i].question, LAYOUTS[_i].spec.window);

    uint64_t trials = stat_trials(TRIALS);
    for (uint64_t seed = 0; seed < trials; seed++) {
        struct rig rig;
        rig_open(&rig, &LAYOUTS[_i].spec, LAYOUTS[_i].shard_count, seed);
        traffic_push(&traffic, &rig);
        for (size_t i = 0; i < COUNT_OF(CASES); i++)
            score_reply(&scores[i],
                        rig_ask(&rig, "estimate", question_fields(&CASES[i].question, true)),
                        &selections[i]);
        rig_close(&rig);
        scratch_release();
    }
    traffic_free(&traffic);

    printf("%-34s  count    0.5    0.9   0.99\n", LAYOUTS[_i].name);
    bool is_enough = true;
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        printf("  %-32s", CASES[i].name);
        is_enough &= report(&scores[i], CASES[i].question.measures ? FIGURES : 1, trials);
        REQUIRE(scores[i].inexact >= trials, "%s is exact, and so tests nothing", CASES[i].name);
    }
    (void)fflush(stdout);
    ck_assert(is_enough);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, intervals_hold_the_truth_in_93_of_100_trials, 0, COUNT_OF(LAYOUTS));
}
