/* The two halves of `compare` and `fields`, called directly on held items with known weights. */
#include "core/random/rng.h"
#include "daemon/query/fields/scan.h"
#include "daemon/query/ops.h"
#include "tests/support/counting_allocator.h"
#include "tests/support/harness/harness.h"

#include <math.h>
#include <stdio.h>

enum {
    MAX_LINE = 256,
    MAX_WEIGHT = 50,
};

/* One question. Each call of add_shard() adds to its findings. */
struct bench {
    struct counting_allocator counter;
    struct error error;
    struct arena arena;
    struct query_fields fields;
    struct query query;
    struct findings findings;
    struct rng rng;
};

/* Writes a side's item. `progress` goes from 0 to 1 along the side. */
typedef int line_writer(char *line, struct rng *rng, enum item_side side, double progress);

struct traffic {
    line_writer *write;
    size_t counts[SIDE_COUNT];
    bool is_weighted;
};

static void bench_open(struct bench *bench, enum op op, uint64_t seed) {
    *bench = (struct bench){.rng = rng_keyed(&(riffle_seed){{seed}}, 0, 0, 0, 0)};
    counting_allocator_init(&bench->counter);
    bench->arena = (struct arena){.allocator = &bench->counter.allocator, .error = &bench->error};
    bench->query = (struct query){.op = op, .fields = &bench->fields, .confidence = 0.95};
}

static void bench_close(struct bench *bench) {
    arena_free(&bench->arena);
    ck_assert_uint_eq(bench->counter.bytes, 0);
}

static struct held_items make_items(struct bench *bench, struct traffic traffic) {
    struct held_items items = {
        arena_alloc(&bench->arena, traffic.counts[0] + traffic.counts[1], sizeof *items.list), 0};
    for (enum item_side side = 0; side < SIDE_COUNT; side++) {
        for (size_t i = 0; i < traffic.counts[side]; i++) {
            char line[MAX_LINE];
            double progress = (double)i / (double)traffic.counts[side];
            int length = traffic.write(line, &bench->rng, side, progress);
            items.list[items.count++] = (struct held_item){
                .pick.item = {arena_copy_text(&bench->arena, span_of(line)), (uint32_t)length,
                              ITEM_LINE},
                .weight = traffic.is_weighted ? fmax(pow(MAX_WEIGHT, 1 - 1.3 * progress), 1) : 1,
                .period = side == SIDE_SELECTION ? PERIOD_IN_RANGE : PERIOD_IN_BASELINE,
                .passes = true};
        }
    }
    bench->findings.max_weight = traffic.is_weighted ? MAX_WEIGHT : 1;
    bench->findings.baseline_max_weight = bench->findings.max_weight;
    return items;
}

static bool reduce(struct bench *bench, struct held_items items, struct findings *findings) {
    struct examiner examiner = {.query = &bench->query, .arena = &bench->arena};
    return (bench->query.op == OP_COMPARE ? compare_reduce : field_list_reduce)(findings, items,
                                                                                &examiner);
}

static void add_shard(struct bench *bench, struct traffic traffic) {
    struct findings shard = {0};
    bool added = reduce(bench, make_items(bench, traffic), &shard);
    for (const struct table_cell *cell = shard.values.first; added && cell; cell = cell->next)
        added = table_add(&bench->findings.values, cell->key, cell, &bench->arena);
    ck_assert(added);
}

/* Returns NULL if it failed. */
static const char *answer_of(struct bench *bench) {
    struct reply reply = {.body.allocator = bench->arena.allocator};
    struct answer answer = {.query = &bench->query,
                            .reply = &reply,
                            .arena = &bench->arena,
                            .hint.allocator = bench->arena.allocator};
    buffer_add_text(&reply.body, "{\"ok\":true");
    bool written = (bench->query.op == OP_COMPARE ? compare_write
                                                  : field_list_write)(&answer, &bench->findings);
    answer_write_hint(&answer);
    const char *json =
        written && !reply.body.failed ? text("%.*s}", SPAN_ARGS(buffer_span(&reply.body))) : NULL;
    buffer_free(&reply.body);
    buffer_free(&answer.hint);
    return json;
}

static const char *answer_to(enum op op, const struct traffic *shards, size_t count,
                             uint64_t seed) {
    struct bench bench;
    bench_open(&bench, op, seed);
    for (size_t i = 0; i < count; i++)
        add_shard(&bench, shards[i]);
    const char *json = answer_of(&bench);
    bench_close(&bench);
    return json;
}

static unsigned below(struct rng *rng, unsigned bound) {
    return (unsigned)rng_below(rng, bound);
}

static int write_alike(char *line, struct rng *rng, enum item_side side, double progress) {
    (void)side, (void)progress;
    unsigned host = below(rng, 8);
    unsigned page = (unsigned)pow(1e6, rng_unit(rng));
    unsigned token = below(rng, 3000);
    double ms = pow(1000, rng_unit(rng));
    return snprintf(line, MAX_LINE, "host=h%u page=/%u token=t%u took=%.1fms %s", host, page, token,
                    ms, below(rng, 50) == 0 ? "retry=true" : "");
}

static const struct {
    struct traffic traffic;
    size_t shard_count;
    unsigned trials;
} ALIKE[] = {
    {{write_alike, {300, 300}, false}, 1, 150}, {{write_alike, {300, 300}, true}, 1, 150},
    {{write_alike, {3, 1000}, false}, 1, 100},  {{write_alike, {40, 1000}, true}, 1, 100},
    {{write_alike, {50, 3000}, true}, 2, 30},
};

START_TEST(alike_sides_seldom_differ) {
    struct traffic shards[] = {ALIKE[_i].traffic, ALIKE[_i].traffic};
    unsigned false_alarms = 0;
    for (unsigned seed = 0; seed < ALIKE[_i].trials; seed++) {
        const char *json = answer_to(OP_COMPARE, shards, ALIKE[_i].shard_count, seed);
        false_alarms += answer_values(json, "differences").count > 0;
    }
    ck_assert_uint_le(false_alarms, ALIKE[_i].trials / 20);
}
END_TEST

static int write_one_bad_host(char *line, struct rng *rng, enum item_side side, double progress) {
    int length = write_alike(line, rng, side, progress);
    if (side == SIDE_SELECTION && below(rng, 2))
        line[strlen("host=h")] = '3';
    return length;
}

START_TEST(a_true_difference_is_found_from_few_items) {
    struct traffic traffic = {write_one_bad_host, {60, 1000}, false};
    for (unsigned seed = 0; seed < 20; seed++)
        EXPECT(answer_to(OP_COMPARE, &traffic, 1, seed),
               "{'differences/0/field':'host','differences/0/value':'h3','differences/1':null}");
}
END_TEST

static int write_late_value(char *line, struct rng *rng, enum item_side side, double progress) {
    if (side == SIDE_SELECTION && progress >= 0.95)
        return snprintf(line, MAX_LINE, "path=/new");
    return snprintf(line, MAX_LINE, "path=/%x", below(rng, 1U << 30));
}

START_TEST(a_late_value_among_unique_ones_is_counted_whole) {
    struct bench bench;
    bench_open(&bench, OP_COMPARE, 1);
    add_shard(&bench, (struct traffic){write_late_value, {20000, 20000}, false});
    ck_assert_uint_lt(bench.findings.values.count, 30);
    EXPECT(answer_of(&bench),
           "{'differences':[{'field':'path','value':'/new','share':0.05,'baseline_share':0}]}");
    bench_close(&bench);
}
END_TEST

/* The value comes once, after the field has run out of room. */
static int write_hidden_value(char *line, struct rng *rng, enum item_side side, double progress) {
    return write_late_value(line, rng, side, progress == 0.5 ? 1 : 0);
}

static int write_old_path(char *line, struct rng *rng, enum item_side side, double progress) {
    (void)rng, (void)side, (void)progress;
    return snprintf(line, MAX_LINE, "path=/old");
}

START_TEST(a_value_is_used_only_if_every_shard_counted_it) {
    struct traffic shards[] = {{write_late_value, {4000, 4000}, false},
                               {write_old_path, {4000, 4000}, false}};
    EXPECT(answer_to(OP_COMPARE, shards, 2, 1), "{'differences/0/share':0.025}");
    shards[1].write = write_late_value;
    EXPECT(answer_to(OP_COMPARE, shards, 2, 1), "{'differences/0/share':0.05}");
    shards[1].write = write_hidden_value;
    EXPECT(answer_to(OP_COMPARE, shards, 2, 1), "{'differences':[]}");
}
END_TEST

static int write_shifted(char *line, struct rng *rng, enum item_side side, double progress) {
    (void)progress;
    double scale = side == SIDE_SELECTION ? 3 : 1;
    double ms = scale * (90 + 20 * rng_unit(rng));
    return snprintf(line, MAX_LINE, "took=%.2fms drift=%.2f", ms, -ms);
}

START_TEST(medians_are_within_two_percent) {
    struct traffic shards[] = {{write_shifted, {2000, 2000}, true},
                               {write_shifted, {2000, 2000}, true}};
    const char *json = answer_to(OP_COMPARE, shards, 2, 1);
    EXPECT(json, "{'differences/0/field':'drift','differences/0/share_above':0,"
                 "'differences/1/unit':'seconds','differences/1/share_above':1}");
    ck_assert_double_eq_tol(answer_number(json, "differences/0/median"), -300, 6);
    ck_assert_double_eq_tol(answer_number(json, "differences/0/baseline_median"), -100, 2);
    ck_assert_double_eq_tol(answer_number(json, "differences/1/median"), 0.3, 0.006);
    ck_assert_double_eq_tol(answer_number(json, "differences/1/baseline_median"), 0.1, 0.002);
}
END_TEST

static int write_old_half(char *line, struct rng *rng, enum item_side side, double progress) {
    (void)rng;
    return snprintf(line, MAX_LINE, "%s", side == SIDE_SELECTION && progress < 0.5 ? "a=1" : "b=1");
}

START_TEST(shares_are_weighted) {
    struct traffic traffic = {write_old_half, {2000, 0}, true};
    double old = 0;
    double all = 0;
    for (int i = 0; i < 2000; i++) {
        all += fmax(pow(MAX_WEIGHT, 1 - 1.3 * i / 2000), 1);
        old = i < 1000 ? all : old;
    }
    const char *json = answer_to(OP_FIELDS, &traffic, 1, 1);
    EXPECT(json, "{'fields/1/name':'a'}");
    ck_assert_double_eq_tol(answer_number(json, "fields/1/share"), old / all, 1e-5);
    traffic.counts[SIDE_BASELINE] = 2000;
    json = answer_to(OP_COMPARE, &traffic, 1, 1);
    ck_assert_double_eq_tol(answer_number(json, "differences/0/share"), old / all, 1e-5);
}
END_TEST

static int write_new_names(char *line, struct rng *rng, enum item_side side, double progress) {
    bool is_late = side == SIDE_SELECTION && progress >= 0.9;
    return snprintf(line, MAX_LINE, "msg=hi %s n%x=1", is_late ? "late=1" : "",
                    below(rng, 1U << 30));
}

START_TEST(a_flood_of_names_hides_no_common_one) {
    struct traffic traffic = {write_new_names, {5000, 5000}, false};
    const char *json = answer_to(OP_FIELDS, &traffic, 1, 1);
    EXPECT(json, "{'fields/2/name':'late','fields/2/share':0.05,'omitted':1800}");
    EXPECT_CONTAINS(json, "over 2000 names");
    json = answer_to(OP_COMPARE, &traffic, 1, 1);
    EXPECT(json, "{'differences/0/field':'late','differences/0/share':0.1}");
    EXPECT_CONTAINS(json, "not all were compared");
}
END_TEST

static void garble(struct table_cell *cell, struct rng *rng) {
    static const double ODD[] = {0, 1e-300, 1, 1e300, (double)INFINITY};
    uint64_t count = rng_next(rng) >> below(rng, 64);
    double odd = ODD[below(rng, COUNT_OF(ODD))];
    switch (below(rng, 12)) {
    case 0:
        cell->key.period ^= UINT64_C(1) << below(rng, 32);
        break;
    case 1:
        *(below(rng, 2) ? &cell->key.group : &cell->key.value) = (struct span){0};
        break;
    case 2:
        cell->tally = (struct tally){count, below(rng, 2), odd, ODD[below(rng, COUNT_OF(ODD))]};
        break;
    case 3:
        cell->max_weight = odd;
        cell->population = below(rng, 2);
        break;
    default:
        break;
    }
}

START_TEST(senseless_cells_give_a_well_formed_answer) {
    for (unsigned seed = 0; seed < 200; seed++) {
        struct bench bench;
        bench_open(&bench, seed % 4 ? OP_COMPARE : OP_FIELDS, seed);
        struct findings shard = {0};
        struct traffic traffic = {seed % 2 ? write_shifted : write_one_bad_host, {50, 50}, true};
        bool added = reduce(&bench, make_items(&bench, traffic), &shard);
        for (struct table_cell *cell = shard.values.first; added && cell; cell = cell->next) {
            garble(cell, &bench.rng);
            added = table_add(&bench.findings.values, cell->key, cell, &bench.arena);
        }
        ck_assert(added);
        const char *json = answer_of(&bench);
        EXPECT_OK(json);
        ck_assert_uint_eq(text_count(json, ":null"), 0);
        bench_close(&bench);
    }
}
END_TEST

START_TEST(each_refusal_of_memory_is_an_error) {
    bool was_refused = true;
    for (size_t request = 1; was_refused; request++) {
        struct bench bench;
        bench_open(&bench, _i ? OP_COMPARE : OP_FIELDS, 1);
        struct held_items items =
            make_items(&bench, (struct traffic){write_one_bad_host, {100, 200}, false});
        bench.counter.fail_at = bench.counter.requests + request;
        bool is_reduced = reduce(&bench, items, &bench.findings);
        ck_assert_int_eq(bench.error.code, is_reduced ? ERROR_NONE : ERROR_NO_MEMORY);
        const char *json = is_reduced ? answer_of(&bench) : NULL;
        if (json)
            EXPECT_CONTAINS(json, "\"host\"");
        was_refused = bench.counter.requests >= bench.counter.fail_at;
        ck_assert(was_refused || json);
        bench_close(&bench);
    }
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_loop_test(tests, alike_sides_seldom_differ, 0, COUNT_OF(ALIKE));
    tcase_add_test(tests, a_true_difference_is_found_from_few_items);
    tcase_add_test(tests, a_late_value_among_unique_ones_is_counted_whole);
    tcase_add_test(tests, a_value_is_used_only_if_every_shard_counted_it);
    tcase_add_test(tests, medians_are_within_two_percent);
    tcase_add_test(tests, shares_are_weighted);
    tcase_add_test(tests, a_flood_of_names_hides_no_common_one);
    tcase_add_test(tests, senseless_cells_give_a_well_formed_answer);
    tcase_add_loop_test(tests, each_refusal_of_memory_is_an_error, 0, 2);
}
