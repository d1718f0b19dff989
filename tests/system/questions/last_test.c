/* `last`, on a daemon whose clocks stand still until the test moves them. */
#include "core/random/rng.h"
#include "tests/system/questions/asking.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define SECOND_MS INT64_C(1000)
#define MINUTE_MS (60 * SECOND_MS)
#define HOUR_MS (60 * MINUTE_MS)

static uint64_t wall_ms = UINT64_C(1700000000000); /* 2023-11-14T22:13:20Z */
static uint64_t boot_ms = 5000;
static struct riffled *clocked;

static void move_clocks(int64_t wall_by_ms, int64_t boot_by_ms) {
    uint64_t times_ms[] = {wall_ms += (uint64_t)wall_by_ms, boot_ms += (uint64_t)boot_by_ms};
    file_write("clocks.new", (struct span){(const char *)times_ms, sizeof times_ms});
    REQUIRE(rename("clocks.new", "clocks") == 0, "the clocks cannot be set");
}

static void pass_time(int64_t duration_ms) {
    move_clocks(duration_ms, duration_ms);
}

static struct client *boot(enum dialect dialect, const char *flags) {
    move_clocks(0, 777 - (int64_t)boot_ms);
    clocked = riffled_launch(
        "'" BUILD_DIR "/tests/system/questions/riffled_clocked' --listen unix:clocked.sock %s",
        flags);
    return client_open(clocked->local, dialect);
}

static uint64_t since_of(const char *answer) {
    struct tm utc = {0};
    const char *rest = strptime(answer_text(answer, "since"), "%Y-%m-%dT%H:%M:%S.", &utc);
    REQUIRE(rest && strlen(rest) == 4 && rest[3] == 'Z', "this is no time: %s", answer);
    return (uint64_t)timegm(&utc) * 1000 + strtoull(rest, NULL, 10);
}

enum {
    PUSHES = 400,
    SIZE = 8
};

/* The truth, by the wall clock. */
static struct history {
    size_t pushes;
    uint64_t times_ms[PUSHES];
    uint64_t counts[PUSHES];
    uint64_t seen;
} history;

static void push_now(struct client *client, uint64_t count) {
    EXPECT_OK(push_lines(client, numbered_lines(history.seen + 1, count)));
    history.times_ms[history.pushes] = wall_ms;
    history.counts[history.pushes++] = count;
    history.seen += count;
}

/* Items keep their age, so the times that they are said to have come at move too. */
static void step_wall(int64_t by_ms) {
    move_clocks(by_ms, 0);
    for (size_t i = 0; i < history.pushes; i++)
        history.times_ms[i] += (uint64_t)by_ms;
}

static void expect_true_window(struct client *client, uint64_t duration_ms) {
    const char *reply = SAMPLE(client, "'last':'%" PRIu64 "ms'", duration_ms);
    uint64_t since_ms = since_of(reply);
    uint64_t asked_ms = wall_ms - duration_ms;
    REQUIRE(since_ms <= asked_ms && asked_ms - since_ms <= max_u64(100, duration_ms / 100),
            "the last %" PRIu64 " ms start at %" PRIu64 ": %s", duration_ms, asked_ms, reply);
    uint64_t population = 0;
    for (size_t i = 0; i < history.pushes; i++)
        population += history.times_ms[i] >= since_ms ? history.counts[i] : 0;
    EXPECT(reply, "{'population':%" PRIu64 ",'truncated':null}", population);
    EXPECT_SAMPLE(reply, min_u64(SIZE, population));
}

START_TEST(the_window_is_exact_for_its_since_through_steps_and_restarts) {
    struct client *client = boot(_i, "--state-dir state");
    CREATE(client, "'size':%d", SIZE);
    struct rng rng = rng_keyed(&(riffle_seed){{1}}, _i, 0, 0, 0);
    for (int i = 1; i <= PUSHES; i++) {
        if (i % 70 == 0)
            step_wall((int64_t)rng_below(&rng, 2 * HOUR_MS) - HOUR_MS);
        push_now(client, 1 + rng_below(&rng, 30));
        pass_time((int64_t)rng_below(&rng, i % 50 ? 150 : 60000));
        if (i % 150 == 0) {
            riffled_stop(clocked);
            pass_time(4321);
            client = boot(_i, "--state-dir state");
        }
        expect_true_window(client, 1 + rng_below(&rng, UINT64_C(1) << (6 + i % 15)));
    }
}
END_TEST

START_TEST(an_idle_window_empties) {
    struct client *client = boot(_i, "");
    CREATE(client, "'size':%d", SIZE);
    EXPECT(SAMPLE(client, "'last':'1h30m'"), "{'population':0,'since':'2023-11-14T20:43:20.000Z'}");
    push_now(client, 500);
    pass_time(5 * MINUTE_MS);
    EXPECT(SAMPLE(client, "'last':'5m'"), "{'population':500,'since':'2023-11-14T22:13:20.000Z'}");
    EXPECT(ESTIMATE(client, "'last':'5m'"), "{'count':{'estimate':500,'low':500,'high':500}}");
    pass_time(1);
    EXPECT(SAMPLE(client, "'last':'5m'"), "{'seen':500,'population':0,'items':[]}");
    EXPECT(SAMPLE(client, "'last':'5m','replace':true,'match':'.'"),
           "{'items':[],'hint':'no item is that recent: the oldest is from "
           "2023-11-14T22:13:20.000Z, and the newest from 2023-11-14T22:13:20.000Z'}");
    EXPECT(ESTIMATE(client, "'last':'5m','field':2"),
           "{'examined':0,'count':{'estimate':0,'low':0,'high':0},'mean':null,'top':[]}");
}
END_TEST

START_TEST(a_short_window_truncates) {
    struct client *client = boot(_i, "");
    CREATE(client, "'size':%d,'window':100", SIZE);
    for (int i = 0; i < 60; i++, pass_time(SECOND_MS))
        push_now(client, 10);
    EXPECT(SAMPLE(client, "'last':'10s'"), "{'population':100,'truncated':null}");
    const char *reply = SAMPLE(client, "'last':'11s'");
    EXPECT(reply, "{'population':100,'truncated':true}");
    EXPECT_SAMPLE(reply, SIZE);
    ck_assert_uint_eq(since_of(reply), wall_ms - 10 * SECOND_MS);
    EXPECT(ESTIMATE(client, "'last':'1h'"), "{'population':100,'truncated':true}");
}
END_TEST

START_TEST(each_key_has_its_own_arrivals) {
    struct client *client = boot(_i, "--state-dir state");
    CREATE(client, "'by':1");
    push_lines(client, span_of("early 1\nboth 1\n"));
    pass_time(MINUTE_MS);
    push_lines(client, span_of("late 1\nboth 2\nlate 2\n"));
    riffled_stop(clocked);
    pass_time(SECOND_MS);
    client = boot(_i, "--state-dir state");
    EXPECT(SAMPLE(client, "'last':'30s','per_key':true"),
           "{'groups/early/items':[],'groups/both/items':['both 2'],'groups/late/population':2,"
           "'groups/both/since':'2023-11-14T22:13:51.000Z'}");
    EXPECT(SAMPLE(client, "'last':'2m','key':'both'"), "{'population':2}");
    step_wall(HOUR_MS);
    EXPECT(SAMPLE(client, "'last':'30s','key':'nobody'"),
           "{'population':0,'since':'2023-11-14T23:13:51.000Z'}");
}
END_TEST

/* Older items, even far heavier ones, leave the law among the recent ones as it is. */
START_TEST(draws_from_the_window_follow_the_law) {
    enum {
        KEYS = 2000,
        OLDER = 3
    };
    static const double WEIGHTS[PAIR_ITEMS] = {4, 1, 3, 2};
    bool weighted = _i;
    struct client *client = boot(JSON_LINES, "");
    CREATE(client, "'size':2,'seed':1,'by':1,'max_keys':%d%s", KEYS,
           weighted ? ",'kind':'weighted','weight':2" : "");
    for (int i = 0; i < OLDER + PAIR_ITEMS; i++, pass_time(SECOND_MS))
        push_lines(client,
                   counting_lines("", KEYS, text(" %g", i < OLDER ? 50 : WEIGHTS[i - OLDER])));
    struct pairs pairs =
        pairs_of_groups(SAMPLE(client, "'last':'4s','per_key':true,'seed':1"), OLDER + 1);
    expect_fair("last", 1, pairs_p(&pairs, weighted ? WEIGHTS : NULL));
    expect_biased("last, by the other law", 1, pairs_p(&pairs, weighted ? NULL : WEIGHTS));
}
END_TEST

/* Pushes are 10 minutes and 1 minute old when the daemon stops. */
static const struct {
    int64_t step_before_ms; /* before the last push and the save */
    int64_t step_after_ms;  /* while no daemon runs, which cannot be told from time passing */
    int64_t age_ms;         /* of the newer push, afterwards */
} STEPS[] = {
    {HOUR_MS, 0, MINUTE_MS},
    {-HOUR_MS, 0, MINUTE_MS},
    {0, HOUR_MS, HOUR_MS + MINUTE_MS},
    {0, -20 * SECOND_MS, 40 * SECOND_MS},
    {0, -HOUR_MS, 0},
    {HOUR_MS, -HOUR_MS, 0},
};

static void expect_age(struct client *client, int64_t age_ms, int newer, int with_it) {
    EXPECT(SAMPLE(client, "'last':'%" PRId64 "ms'", age_ms - 1), "{'population':%d}", newer);
    EXPECT(SAMPLE(client, "'last':'%" PRId64 "ms'", age_ms), "{'population':%d}", with_it);
}

START_TEST(items_go_on_ageing_after_a_step_and_a_restart) {
    struct client *client = boot(JSON_LINES, "--state-dir state");
    push_now(client, 100);
    pass_time(9 * MINUTE_MS);
    step_wall(STEPS[_i].step_before_ms);
    push_now(client, 10);
    pass_time(MINUTE_MS);
    riffled_stop(clocked);
    move_clocks(STEPS[_i].step_after_ms, 0);

    client = boot(JSON_LINES, "--state-dir state");
    pass_time(SECOND_MS);
    push_now(client, 1);
    expect_age(client, STEPS[_i].age_ms + SECOND_MS, 1, 11);
    expect_age(client, STEPS[_i].age_ms + SECOND_MS + 9 * MINUTE_MS, 11, 111);
}
END_TEST

START_TEST(what_has_no_meaning_is_refused) {
    struct client *client = boot(_i, "");
    CREATE(client, "'kind':'fixed','window':10");
    EXPECT_ERROR(SAMPLE(client, "'last':'5m'"), "bad_request", "sliding and weighted");
    EXPECT_ERROR(SAMPLE(client, "'last':'5m','w':10"), "bad_request", "do not go together");
    EXPECT_ERROR(SAMPLE(client, "'last':'0s'"), "bad_request", "\"last\" must");
    EXPECT_ERROR(ESTIMATE(client, "'last':'soon'"), "bad_request", "\"last\" must");
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    add_in_both(tests, the_window_is_exact_for_its_since_through_steps_and_restarts);
    add_in_both(tests, an_idle_window_empties);
    add_in_both(tests, a_short_window_truncates);
    add_in_both(tests, each_key_has_its_own_arrivals);
    tcase_add_loop_test(tests, draws_from_the_window_follow_the_law, 0, 2);
    tcase_add_loop_test(tests, items_go_on_ageing_after_a_step_and_a_restart, 0, COUNT_OF(STEPS));
    add_in_both(tests, what_has_no_meaning_is_refused);
}
