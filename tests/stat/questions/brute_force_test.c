/*
 * Random questions about random streams, beside their true answers. A sampler that holds everything
 * must give just those. A small one must still be right wherever it claims to be exact.
 */
#include "tests/stat/chi_square.h"
#include "tests/stat/questions/random_traffic.h"

#include <math.h>
#include <stdlib.h>

enum {
    STREAMS = 120,
    QUESTIONS_PER_STREAM = 10,
    DEFAULT_GROUP_LIMIT = 20,
    DEFAULT_SEARCH_LIMIT = 1000,
    TOP_VALUES = 10,
};

/* One question at a time. */
static struct {
    uint64_t seed;
    struct layout layout;
    struct traffic traffic;
    struct rig rig;
    struct question question;
    struct selection selection;
    const char *fields;
} trial;

#define CHECK(condition, json)                                                                 \
    REQUIRE(condition, "seed %" PRIu64 ", by %s, %zu shards, %s: not %s in %s", trial.seed,    \
            trial.layout.spec.by ? trial.layout.spec.by : "nothing", trial.layout.shard_count, \
            trial.fields, #condition, json)

/* A bound may move outwards, by 1% of its distance from the newest item or by 100 ms. */
static uint64_t bound_used(const char *reply, const char *name, uint64_t asked_ms, bool is_end) {
    uint64_t newest_ms = trial.traffic.events[trial.traffic.count - 1].time_ms;
    if (asked_ms == 0)
        return 0;
    uint64_t used_ms = time_at(reply, name);
    uint64_t moved_ms =
        is_end ? max_u64(used_ms, asked_ms) - asked_ms : asked_ms - min_u64(used_ms, asked_ms);
    CHECK(moved_ms <= max_u64(100, (newest_ms - min_u64(asked_ms, newest_ms)) / 100), reply);
    CHECK(moved_ms == 0 || asked_ms % trial.layout.round_ms != 0, reply);
    return is_end ? asked_ms + moved_ms : asked_ms - moved_ms;
}

/* Also makes the selection, between the bounds that the reply has. */
static const char *ask_and_select(const char *op) {
    struct question used = trial.question;
    trial.fields = question_fields(&used, strcmp(op, "estimate") == 0);
    const char *reply = rig_try(&trial.rig, op, trial.fields);
    CHECK(reply, trial.rig.error.message);
    used.since_ms = bound_used(reply, "since", used.since_ms, false);
    used.until_ms = bound_used(reply, "until", used.until_ms, true);
    selection_make(&trial.selection, &trial.traffic, &used, trial.layout.spec.window);
    struct truth all = truth_of(&trial.selection, NULL, (struct values){0});
    CHECK(answer_count(reply, "population") == all.population, reply);
    return reply;
}

/* Estimates */

static bool is_close(double a, double b) {
    return fabs(a - b) <= 1e-9 * fabs(b);
}

static void check_figure(const char *json, const char *path, double truth, bool must_be_exact) {
    struct figure figure = figure_at(json, path);
    const char *shown = text("%s, which is %g, of %s", path, truth, json);
    if (must_be_exact)
        CHECK(is_close(figure.low, truth) && is_close(figure.high, truth) &&
                  is_close(figure.estimate, truth),
              shown);
    CHECK(isnan(figure.estimate) ||
              (figure.low <= figure.estimate && figure.estimate <= figure.high),
          shown);
}

static void check_count(const char *json, const char *path, uint64_t truth, bool must_be_exact) {
    struct figure figure = figure_at(json, path);
    check_figure(json, path, (double)truth, must_be_exact || figure.low == figure.high);
    CHECK(figure.low >= 0 && isfinite(figure.high), json);
}

static void check_top(const char *json, struct truth truth) {
    uint64_t distinct = 0;
    for (unsigned cost = 1; cost <= MAX_COST; cost++)
        distinct += truth.by_cost[cost] > 0;
    CHECK(answer_count(json, "distinct") == distinct, json);
    struct values top = answer_values(json, "top");
    CHECK(top.count == min_u64(distinct, TOP_VALUES), json);
    for (size_t i = 0; i < top.count; i++) {
        uint64_t most = 0;
        for (unsigned cost = 1; cost <= MAX_COST; cost++)
            most = max_u64(most, truth.by_cost[cost]);
        uint64_t *count = &truth.by_cost[strtoul(answer_text(top.at[i], "value"), NULL, 10)];
        CHECK(*count == most, json);
        check_count(top.at[i], "count", *count, true);
        *count = 0;
    }
}

static void check_histogram(const char *json, const struct truth *truth) {
    struct values bins = answer_values(json, "histogram");
    uint64_t total = 0;
    for (size_t i = 0; i < bins.count; i++) {
        double from = answer_number(bins.at[i], "from");
        double to = answer_number(bins.at[i], "to");
        uint64_t count = 0;
        for (unsigned cost = 1; cost <= MAX_COST; cost++)
            count += cost >= from && cost < to ? truth->by_cost[cost] : 0;
        check_count(bins.at[i], "count", count, true);
        total += count;
    }
    CHECK(total == truth->count - truth->by_cost[0], json);
}

static void check_numbers(const char *json, const struct truth *truth) {
    uint64_t count = truth->count - truth->by_cost[0];
    check_top(json, *truth);
    CHECK((answer_find(json, "sum") != NULL) == (count > 0), json);
    if (count == 0)
        return;
    check_figure(json, "sum", (double)truth->sum, true);
    check_figure(json, "mean", (double)truth->sum / (double)count, true);
    for (size_t i = 0; i < COUNT_OF(QUANTILES); i++)
        check_figure(json, QUANTILES[i].path, truth_quantile(truth, QUANTILES[i].per_mille), true);
    check_histogram(json, truth);
}

static void check_figures(const char *json, const struct truth *truth) {
    bool is_exact =
        trial.layout.holds_all || layout_keys_decide(&trial.layout, &trial.question, &trial.rig);
    CHECK(answer_count(json, "population") == truth->population, json);
    uint64_t missing = trial.question.measures ? truth->by_cost[0] : 0;
    check_count(json, "count", truth->count - missing, is_exact);
    if (trial.question.measures)
        check_count(json, "missing", missing, is_exact);
    if (trial.question.measures && is_exact)
        check_numbers(json, truth);
}

/* What a group is ranked by. */
static uint64_t size_of(const char *group) {
    uint64_t size = 0;
    for (size_t i = 0; i < trial.traffic.count; i++) {
        unsigned cost = trial.traffic.events[i].cost;
        if (trial.selection.passes[i] && strcmp(trial.selection.groups[i], group) == 0)
            size += trial.question.orders_by_sum ? cost : !trial.question.measures || cost > 0;
    }
    return size;
}

/* The largest group that ranks after `previous`, which may be NULL. */
static const char *next_group(const char *previous) {
    uint64_t ceiling = previous ? size_of(previous) : UINT64_MAX;
    const char *tried[MAX_EVENTS];
    size_t tried_count = 0;
    const char *best = NULL;
    uint64_t best_size = 0;
    for (size_t i = 0; i < trial.traffic.count; i++) {
        const char *group = trial.selection.groups[i];
        bool is_new = trial.selection.passes[i];
        for (size_t j = 0; is_new && j < tried_count; j++)
            is_new = strcmp(tried[j], group) != 0;
        if (!is_new)
            continue;
        uint64_t size = size_of(tried[tried_count++] = group);
        if (previous && (size > ceiling || (size == ceiling && strcmp(group, previous) <= 0)))
            continue;
        if (!best || size > best_size || (size == best_size && strcmp(group, best) < 0)) {
            best = group;
            best_size = size;
        }
    }
    return best;
}

static void check_ranking(struct values rows, const char *reply) {
    size_t limit = trial.question.limit > 0 ? trial.question.limit : DEFAULT_GROUP_LIMIT;
    size_t rank = 0;
    const char *group = next_group(NULL);
    for (; group && rank < limit; group = next_group(group), rank++)
        CHECK(rank < rows.count && text_equals(answer_find(rows.at[rank], "group"), group), reply);
    CHECK((rank < rows.count && answer_find(rows.at[rank], "rest")) == (group != NULL), reply);
}

static void check_estimate(void) {
    const char *reply = ask_and_select("estimate");
    struct truth all = truth_of(&trial.selection, NULL, (struct values){0});
    check_figures(reply, &all);
    if (!trial.question.every && !trial.question.group_by[0])
        return;
    struct values rows = answer_values(reply, "rows");
    uint64_t count = 0;
    for (size_t i = 0; i < rows.count; i++) {
        struct truth truth = truth_of(&trial.selection, rows.at[i], rows);
        check_figures(rows.at[i], &truth);
        count += truth.count;
    }
    bool has_all_groups = trial.layout.holds_all || !trial.question.group_by[0];
    CHECK(has_all_groups ? count == all.count : count <= all.count, reply);
    if (trial.layout.holds_all && trial.question.group_by[0])
        check_ranking(rows, reply);
}

/* Searches */

/* The weight that an item has if it is in the tail: of its key's sampler, or of the only one. */
static double tail_weight(const struct event *event) {
    uint64_t age = 0;
    const struct event *end = trial.traffic.events + trial.traffic.count;
    for (const struct event *later = event; later < end; later++)
        age += later->shard == event->shard &&
               (!trial.layout.spec.by ||
                text_equals(later->texts[COLUMN_LEVEL], event->texts[COLUMN_LEVEL]));
    return (double)age / (double)trial.layout.spec.size;
}

static void check_weight(const struct event *event, double weight, const char *reply) {
    const struct spec *spec = &trial.layout.spec;
    CHECK(trial.layout.holds_all ? weight == 1 : weight >= 1, reply);
    if (weight > 1 && (!spec->by || text_equals(spec->by, "level")))
        CHECK(is_close(weight, tail_weight(event)), reply);
}

/* Returns the last, or NULL if there is none. */
static const struct event *check_found_items(const char *reply, bool *is_found) {
    struct values items = answer_values(reply, "items");
    struct values times = answer_values(reply, "times");
    struct values weights = answer_values(reply, "weights");
    struct values positions = answer_values(reply, "positions");
    const struct event *previous = NULL;
    for (size_t i = 0; i < items.count; i++) {
        size_t id = answer_count(items.at[i], "id");
        const struct event *event = &trial.traffic.events[id];
        CHECK(trial.selection.passes[id] && !is_found[id], reply);
        CHECK(time_at(times.at[i], "") == event->time_ms, reply);
        CHECK(trial.question.level_key || answer_count(positions.at[i], "") == event->position,
              reply);
        CHECK(!previous || (previous->shard == event->shard ? previous > event
                                                            : previous->time_ms >= event->time_ms),
              reply);
        check_weight(event, answer_number(weights.at[i], ""), reply);
        is_found[id] = true;
        previous = event;
    }
    return previous;
}

static void check_search(void) {
    const char *reply = ask_and_select("search");
    bool *is_found = scratch_alloc(trial.traffic.count);
    const struct event *oldest = check_found_items(reply, is_found);
    uint64_t count = truth_of(&trial.selection, NULL, (struct values){0}).count;
    uint64_t matched = answer_count(reply, "matched");
    uint64_t limit = trial.question.limit > 0 ? trial.question.limit : DEFAULT_SEARCH_LIMIT;
    bool is_complete = strcmp(answer_text(reply, "complete"), "true") == 0;
    CHECK(answer_values(reply, "items").count == min_u64(matched, limit), reply);
    CHECK(is_complete ? matched == count && count <= limit : matched <= count, reply);
    if (!trial.layout.holds_all)
        return;
    CHECK(matched == count && is_complete == (count <= limit && !answer_find(reply, "truncated")),
          reply);
    for (size_t i = 0; i < trial.traffic.count; i++)
        CHECK(!trial.selection.passes[i] || is_found[i] ||
                  (oldest && trial.traffic.events[i].time_ms <= oldest->time_ms),
              reply);
}

/* Without keys, a row has no evidence just if it has dropped items and holds none in its tail. */
static void check_rows_without_evidence(void) {
    const char *held = rig_ask(&trial.rig, "search", "'limit':100000");
    struct values items = answer_values(held, "items");
    struct values weights = answer_values(held, "weights");
    trial.fields = text("'where':'level=info','every':'%s'", trial.layout.periods[0]);
    struct values rows = answer_values(rig_ask(&trial.rig, "estimate", trial.fields), "rows");
    size_t left = items.count;
    for (size_t i = 0; i < rows.count; i++) {
        uint64_t until_ms = time_at(rows.at[i], "until");
        uint64_t exact = 0;
        uint64_t sampled = 0;
        for (; left > 0 && answer_count(items.at[left - 1], "ts") < until_ms; left--)
            ++*(answer_number(weights.at[left - 1], "") > 1 ? &sampled : &exact);
        bool lacks_evidence = sampled == 0 && exact < answer_count(rows.at[i], "population");
        CHECK(!isnan(figure_at(rows.at[i], "count").estimate) == !lacks_evidence, rows.at[i]);
    }
}

static void check_stream(uint64_t seed, bool holds_all) {
    struct rng rng = rng_keyed(&(riffle_seed){{seed}}, holds_all, 0, 0, 0);
    trial.seed = seed;
    trial.layout = random_layout(&rng, holds_all);
    random_traffic(&trial.traffic, &trial.layout, &rng);
    rig_open(&trial.rig, &trial.layout.spec, trial.layout.shard_count, seed);
    traffic_push(&trial.traffic, &trial.rig);
    for (int i = 0; i < QUESTIONS_PER_STREAM; i++) {
        trial.question = random_question(&trial.traffic, &trial.layout, &rng);
        if (i % 3 == 0)
            check_search();
        else
            check_estimate();
        scratch_release();
    }
    if (!trial.layout.spec.by)
        check_rows_without_evidence();
    rig_close(&trial.rig);
    traffic_free(&trial.traffic);
    scratch_release();
}

START_TEST(a_sampler_that_holds_everything_gives_the_true_answers) {
    for (uint64_t seed = 0; seed < stat_trials(STREAMS); seed++)
        check_stream(seed, true);
}
END_TEST

START_TEST(a_small_sampler_is_right_where_it_is_exact) {
    for (uint64_t seed = 0; seed < stat_trials(STREAMS); seed++)
        check_stream(seed, false);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, a_sampler_that_holds_everything_gives_the_true_answers);
    tcase_add_test(tests, a_small_sampler_is_right_where_it_is_exact);
}
