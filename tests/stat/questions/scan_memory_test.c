/* Whichever allocation of a scan fails, the question is answered in full or refused, and leaks
 * nothing. */
#include "tests/stat/questions/random_traffic.h"

#define SLIDING RIFFLE_SLIDING, .size = 4, .window = 1000, .time = "ts"

static const struct layout LAYOUTS[] = {
    {{SLIDING}, .shard_count = 1},
    {{SLIDING, .by = "auto", .max_keys = 6, .budget = 2048}, .shard_count = 1},
    {{SLIDING, .by = "level", .max_keys = 3}, .shard_count = 2},
};

static const char *const QUESTIONS[][2] = {
    {"sample", "'where':'level=warn or msg~ser.ed','w':300"},
    {"search", "'where':'not host=red','limit':5,'output':'csv'"},
    {"search", "'where':'hots=red'"},
    {"estimate", "'where':'status>=404','every':'1m','group_by':'level,host','limit':2,'w':300"},
    {"estimate", "'group_by':'level','field':'cost','order':'sum','output':'prometheus'"},
    {"estimate", "'match':'red','parse':'(?<word>[a-z]+)'"},
    {"compare", "'where':'level=warn'"},
    {"fields", "'w':40"},
};

static void fail_each_allocation(struct rig *rig, const char *op, const char *fields) {
    const char *full = rig_ask(rig, op, fields);
    size_t bytes = rig->counter.bytes;
    size_t refusals = 0;
    bool failed = true;
    for (size_t number = 1; failed; number++) {
        rig->counter.fail_at = rig->counter.requests + number;
        const char *reply = rig_try(rig, op, fields);
        failed = rig->counter.requests >= rig->counter.fail_at;
        rig->counter.fail_at = 0;
        REQUIRE(reply ? strcmp(reply, full) == 0 : rig->error.code == ERROR_NO_MEMORY,
                "%s with %s: allocation %zu gave %s", op, fields, number,
                reply ? reply : rig->error.message);
        REQUIRE(rig->counter.bytes == bytes, "%s with %s: allocation %zu leaks", op, fields,
                number);
        refusals += !reply;
    }
    ck_assert_uint_gt(refusals, 5);
}

START_TEST(a_scan_is_answered_in_full_or_refused) {
    static struct traffic traffic;
    struct layout layout = LAYOUTS[_i];
    layout.span_ms = 120000;
    struct rng rng = rng_keyed(&(riffle_seed){{1}}, 0, 0, 0, 0);
    random_traffic(&traffic, &layout, &rng);
    struct rig rig;
    rig_open(&rig, &layout.spec, layout.shard_count, 1);
    traffic_push(&traffic, &rig);
    for (size_t i = 0; i < COUNT_OF(QUESTIONS); i++) {
        fail_each_allocation(&rig, QUESTIONS[i][0], QUESTIONS[i][1]);
        scratch_release();
    }
    rig_close(&rig);
    traffic_free(&traffic);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_scan_is_answered_in_full_or_refused, 0, COUNT_OF(LAYOUTS));
}
