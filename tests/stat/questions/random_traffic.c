#include "tests/stat/questions/random_traffic.h"

#define SECOND_MS UINT64_C(1000)
#define MINUTE_MS (60 * SECOND_MS)
#define HOUR_MS (60 * MINUTE_MS)
#define DAY_MS (24 * HOUR_MS)

#define PICK(rng, choices) ((choices)[rng_below(rng, COUNT_OF(choices))])

enum {
    MANY_KEYS = 1000,
    VALUES_PER_COLUMN = 4,
};

/* Commonest first. */
static const char *const VALUES[COLUMN_COUNT][VALUES_PER_COLUMN] = {
    [COLUMN_LEVEL] = {"info", "warn", "error", NULL},
    [COLUMN_STATUS] = {"200", "404", "503", NULL},
    [COLUMN_HOST] = {"red", "green", NULL, "blue"},
    [COLUMN_MSG] = {"served", "missed", "queued", "slow"},
};

static bool one_in(struct rng *rng, uint64_t count) {
    return rng_below(rng, count) == 0;
}

struct layout random_layout(struct rng *rng, bool holds_all) {
    static const struct layout TIMES[] = {
        {.span_ms = 4 * SECOND_MS, SECOND_MS, {"1s", "2s"}},
        {.span_ms = 2 * MINUTE_MS, SECOND_MS, {"10s", "45s"}},
        {.span_ms = 3 * HOUR_MS, MINUTE_MS, {"20m", "1h"}},
        {.span_ms = 40 * DAY_MS, HOUR_MS, {"5d", "300h"}},
    };
    static const struct spec KEYS[] = {
        {.by = NULL},
        {.by = "level", .max_keys = MANY_KEYS},
        {.by = "level,status", .max_keys = MANY_KEYS},
        {.by = "host", .max_keys = 2},
        {.by = "auto", .max_keys = MANY_KEYS, .budget = 1},
        {.by = "auto", .max_keys = 8, .budget = 1},
    };
    struct layout layout = PICK(rng, TIMES);
    layout.spec = PICK(rng, KEYS);
    layout.spec.kind = RIFFLE_SLIDING;
    layout.spec.time = "ts";
    layout.spec.size = holds_all ? MAX_EVENTS : 2 + rng_below(rng, 10);
    layout.spec.window = one_in(rng, 4) ? (holds_all ? 20 : 300) + rng_below(rng, 200) : 1000000;
    layout.spec.budget *= holds_all ? 64 << 20 : 8 << 10;
    layout.shard_count = one_in(rng, 2) ? 1 : 2 + rng_below(rng, RIG_MAX_SHARDS - 1);
    layout.holds_all = holds_all;
    return layout;
}

static size_t skewed_index(struct rng *rng, size_t count) {
    size_t index = 0;
    while (index + 1 < count && one_in(rng, 3))
        index++;
    return index;
}

/* It comes in bursts. Some values stop halfway, and so may a shard. */
void random_traffic(struct traffic *traffic, const struct layout *layout, struct rng *rng) {
    size_t count = layout->holds_all ? 1 + rng_below(rng, 300) : 500 + rng_below(rng, 1500);
    uint64_t time_ms = RIG_NOW_MS - 100 * DAY_MS + rng_below(rng, DAY_MS);
    size_t late_shard_count = 1 + rng_below(rng, layout->shard_count);
    for (size_t i = 0; i < count; i++) {
        bool is_late = 2 * i > count;
        time_ms += rng_below(rng, one_in(rng, 4) ? 8 * layout->span_ms / count + 1 : 3);
        struct event event = {time_ms,
                              skewed_index(rng, is_late ? late_shard_count : layout->shard_count),
                              .cost = (unsigned)rng_below(rng, one_in(rng, 9) ? MAX_COST : 12)};
        for (enum column column = COLUMN_LEVEL; column < COLUMN_COUNT; column++)
            event.texts[column] =
                VALUES[column]
                      [skewed_index(rng, column == COLUMN_MSG && is_late ? 1 : VALUES_PER_COLUMN)];
        traffic_add(traffic, event);
    }
    traffic_write(traffic, 1 + rng_below(rng, 200));
}

/* Shards move a bound each by itself, so only a round one means the same to all of them. */
static uint64_t random_time(const struct traffic *traffic, const struct layout *layout,
                            struct rng *rng) {
    uint64_t time_ms = traffic->events[rng_below(rng, traffic->count)].time_ms +
                       rng_below(rng, layout->span_ms / 8) - layout->span_ms / 16;
    if (layout->shard_count > 1 || one_in(rng, 2))
        time_ms -= time_ms % layout->round_ms;
    return time_ms;
}

static void choose_range(struct question *question, const struct traffic *traffic,
                         const struct layout *layout, struct rng *rng) {
    uint64_t times_ms[] = {random_time(traffic, layout, rng), random_time(traffic, layout, rng)};
    if (one_in(rng, 2))
        question->since_ms = min_u64(times_ms[0], times_ms[1]);
    if (one_in(rng, 2) && times_ms[0] != times_ms[1])
        question->until_ms = max_u64(times_ms[0], times_ms[1]);
    if (question->since_ms == 0 && one_in(rng, 3))
        question->w = 1 + rng_below(rng, min_u64(traffic->count, layout->spec.window));
    if (layout->shard_count == 1 && one_in(rng, 5))
        question->after = rng_below(rng, traffic->count);
    if (text_equals(layout->spec.by, "level") && one_in(rng, 4))
        question->level_key = VALUES[COLUMN_LEVEL][rng_below(rng, 3)];
}

static enum column random_column(struct rng *rng) {
    return (enum column)(COLUMN_LEVEL + skewed_index(rng, COLUMN_COUNT - COLUMN_LEVEL));
}

static struct term random_term(struct rng *rng) {
    enum column column = random_column(rng);
    const char *value = VALUES[column][rng_below(rng, VALUES_PER_COLUMN)];
    return (struct term){column, column == COLUMN_STATUS && one_in(rng, 2) ? ">=" : "=",
                         value ? value : "499", one_in(rng, 3)};
}

struct question random_question(const struct traffic *traffic, const struct layout *layout,
                                struct rng *rng) {
    struct question question = {0};
    question.takes_either = one_in(rng, 2);
    question.measures = one_in(rng, 3);
    choose_range(&question, traffic, layout, rng);
    for (size_t i = 0; i < COUNT_OF(question.terms) && !one_in(rng, 3); i++)
        question.terms[i] = random_term(rng);
    for (size_t i = 0; i < COUNT_OF(question.group_by) && !one_in(rng, 3); i++)
        question.group_by[i] = random_column(rng);
    if (question.group_by[0] && one_in(rng, 2))
        question.limit = 1 + rng_below(rng, 5);
    question.orders_by_sum = question.measures && question.group_by[0] && one_in(rng, 2);
    if (one_in(rng, 2))
        question.every = one_in(rng, 8) ? "auto" : PICK(rng, layout->periods);
    return question;
}

static bool is_keyed_by(const struct spec *spec, enum column column) {
    return column == COLUMN_NONE ||
           (spec->max_keys == MANY_KEYS &&
            strstr(spec_has_auto_keys(spec) ? "level,status" : spec->by, COLUMN_NAMES[column]));
}

/* A cut by position may fall among the items that keys have dropped. */
bool layout_keys_decide(const struct layout *layout, const struct question *question,
                        const struct rig *rig) {
    bool decide = !question->measures && question->w == 0 && question->after == 0;
    for (size_t i = 0; i < rig->shard_count; i++)
        decide &= riffle_get_stats(rig->shards[i].whole.core).seen <= layout->spec.window;
    for (size_t i = 0; i < 2; i++)
        decide &= is_keyed_by(&layout->spec, question->terms[i].column) &&
                  is_keyed_by(&layout->spec, question->group_by[i]);
    return decide;
}
