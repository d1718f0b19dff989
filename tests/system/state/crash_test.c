/*
 * Kills the daemon at random moments, while producers pipeline durable pushes and retry whatever
 * was not answered. Each subject has a producer to itself, and must end up exactly as it does in a
 * daemon that never stops. Three more producers share one sampler.
 */
#include "core/random/rng.h"
#include "tests/system/state/disk.h"
#include "tests/system/state/subjects.h"

#include <inttypes.h>
#include <unistd.h>

enum {
    PRODUCER_COUNT = SUBJECT_COUNT + 3,
    IN_FLIGHT = 3,
    SIZE = 8,
    CYCLE_PUSHES = 4,
};

#define FLAGS "--save-interval 2ms --workers 2"

struct producer {
    const char *name;
    const char *sampler;
    struct client *client;
    uint64_t sent;
    uint64_t answered;
    uint64_t restored; /* its last seq, as the daemon had it at the start */
};

static struct trial {
    struct rng rng;
    struct riffled *daemon;
    struct producer producers[PRODUCER_COUNT];
    unsigned lost_unanswered; /* kills that came before a push was on disk */
    unsigned kept_unanswered; /* and after that, but before its reply */
} trial;

/* Pushes have 1, 3, 5 and 7 items in turn. */
static uint64_t items_through(uint64_t seq) {
    uint64_t rest = seq % CYCLE_PUSHES;
    return seq / CYCLE_PUSHES * CYCLE_PUSHES * CYCLE_PUSHES + rest * rest;
}

static void send_push(struct producer *producer) {
    uint64_t seq = ++producer->sent;
    uint64_t before = items_through(seq - 1);
    struct span items = subject_items(before + 1, items_through(seq) - before);
    struct span head = request_head(
        producer->client, items.length,
        "{'op':'push','name':'%s','format':'jsonl','durable':true,'producer':'%s','seq':%" PRIu64
        "}",
        producer->sampler, producer->name, seq);
    client_send(producer->client, span_of(text("%s%.*s", head.data, SPAN_ARGS(items))));
}

static bool take_reply(struct producer *producer) {
    const char *reply = producer->answered < producer->sent ? try_receive(producer->client) : NULL;
    if (reply)
        EXPECT(reply, "{'duplicate':%s}",
               ++producer->answered <= producer->restored ? "true" : "null");
    return reply != NULL;
}

static void check_producer(struct producer *producer, const char *info) {
    const char *path = text("producers/%s", producer->name);
    uint64_t seq = answer_find(info, path) ? answer_count(info, path) : 0;
    REQUIRE(seq >= producer->answered && seq <= max_u64(producer->sent, producer->restored),
            "%s was answered up to %" PRIu64 ", but the daemon has %s", producer->name,
            producer->answered, info);
    trial.lost_unanswered += seq < producer->sent;
    trial.kept_unanswered += seq > max_u64(producer->answered, producer->restored);
    producer->restored = seq;
    producer->sent = producer->answered;
}

static void check_restored(void) {
    struct client *client = client_open(trial.daemon->tcp, HTTP);
    EXPECT(ask_http(client, "GET /healthz", span_of("")), "{'damaged':null}");
    uint64_t items = 0;
    for (size_t i = 0; i < PRODUCER_COUNT; i++) {
        struct producer *producer = &trial.producers[i];
        const char *info = ask(client, "{'op':'info','name':'%s'}", producer->sampler);
        EXPECT_OK(info);
        check_producer(producer, info);
        items += items_through(producer->restored);
        if (i < SUBJECT_COUNT || i == PRODUCER_COUNT - 1) {
            EXPECT(info, "{'seen':%" PRIu64 "}", items);
            items = 0;
        }
        producer->client = client_open(trial.daemon->tcp, (enum dialect)(i % DIALECTS));
    }
}

/* Keeps the interval saves, creates and drops busy too. */
static void make_noise(void) {
    struct client *client = client_open(trial.daemon->tcp, JSON_LINES);
    client_send(client, request_bytes(client, "{'op':'drop','name':'noise'}\n"
                                              "{'op':'create','name':'noise','size':5}\n"
                                              "{'op':'stream','name':'noise'}\n1\n2\n3"));
    client_half_close(client);
}

static void load_then_kill(void) {
    make_noise();
    for (size_t i = 0; i < PRODUCER_COUNT * IN_FLIGHT; i++)
        send_push(&trial.producers[i % PRODUCER_COUNT]);
    for (uint64_t left = rng_below(&trial.rng, 12); left > 0; left--) {
        struct producer *producer = &trial.producers[rng_below(&trial.rng, PRODUCER_COUNT)];
        REQUIRE(take_reply(producer), "the daemon hung up on %s", producer->name);
        send_push(producer);
    }
    usleep((useconds_t)rng_below(&trial.rng, 1500));
    ck_assert_int_eq(process_stop(trial.daemon->process, SIGKILL).status, 128 + SIGKILL);
    for (size_t i = 0; i < PRODUCER_COUNT; i++)
        while (take_reply(&trial.producers[i]))
            continue;
    client_close_all();
}

static void begin(struct riffled *daemon, uint64_t seed) {
    riffle_seed key = riffle_seed_from(seed);
    trial = (struct trial){.rng = rng_keyed(&key, 0, 0, 0, 0), .daemon = daemon};
    struct client *client = client_open(daemon->tcp, JSON_LINES);
    EXPECT_OK(ask(client, "{'op':'create','name':'shared','size':%d}", SIZE));
    for (size_t i = 0; i < PRODUCER_COUNT; i++) {
        trial.producers[i].name = text("p%zu", i);
        trial.producers[i].sampler = i < SUBJECT_COUNT ? SUBJECTS[i].name : "shared";
        if (i < SUBJECT_COUNT)
            subject_create(client, &SUBJECTS[i], SIZE);
    }
    check_restored();
}

static void compare_with_unbroken(void) {
    struct client *unbroken = client_open(riffled_start("--workers 1")->tcp, JSON_LINES);
    struct client *client = client_open(trial.daemon->tcp, JSON_LINES);
    for (size_t i = 0; i < SUBJECT_COUNT; i++) {
        subject_create(unbroken, &SUBJECTS[i], SIZE);
        ck_assert_uint_gt(trial.producers[i].restored, 3);
        for (uint64_t seq = 1; seq <= trial.producers[i].restored; seq++)
            subject_push(unbroken, &SUBJECTS[i], items_through(seq) - items_through(seq - 1));
        EXPECT_SAME(subject_describe(client, &SUBJECTS[i]),
                    subject_describe(unbroken, &SUBJECTS[i]));
    }
    ck_assert_msg(trial.lost_unanswered > 0 && trial.kept_unanswered > 0,
                  "no kill came in the middle of a save");
}

START_TEST(kills_lose_no_durable_push_and_count_none_twice) {
    begin(riffled_start("--state-dir state " FLAGS), 1);
    for (int kills = 0; kills < 170; kills++) {
        load_then_kill();
        trial.daemon = riffled_start("--state-dir state " FLAGS);
        check_restored();
    }
    compare_with_unbroken();
}
END_TEST

START_TEST(nor_do_power_cuts_among_them) {
    begin(disk_start(FLAGS), 2);
    for (int kills = 0; kills < 30; kills++) {
        load_then_kill();
        if (kills % 3 > 0)
            disk_cut_power(trial.daemon);
        trial.daemon = disk_start(FLAGS);
        check_restored();
    }
    compare_with_unbroken();
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, kills_lose_no_durable_push_and_count_none_twice);
    tcase_add_test(tests, nor_do_power_cuts_among_them);
}
