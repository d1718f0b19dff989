/* States that a consumer group passes through too quickly to be caught in, made to order. */
#include "daemon/fleet/messages.h"
#include "tests/system/fleet/shards.h"
#include "tests/system/fleet/stand_in.h"

static const struct spec SPEC = {RIFFLE_SLIDING, .size = 10, .window = 100};

static struct offer offer_of(uint64_t daemon_id, struct shard *shard) {
    static struct draw draw = {.seen = 1, .population = 1};
    shard->draws = (struct draws){.list = &draw, .count = 1};
    return (struct offer){daemon_id, true, SPEC, "t", 1, shard, 1};
}

static void make_offer(int listener, struct offer offer) {
    struct reply reply = {.body = scratch_buffer()};
    message_add_offer(&reply, &offer);
    client_send(stand_in_accept(listener),
                span_of(text("{\"ok\":true%s}\n", text_of(buffer_span(&reply.body)))));
}

static int listeners[2];
static struct client *client;

static void start(void) {
    listeners[0] = stand_in_listen("one");
    listeners[1] = stand_in_listen("two");
    client = node_start("asker", "--peer unix:one --peer unix:two").client;
}

static const char *ask_given(const char *request, struct offer one, struct offer two) {
    client_send(client, request_bytes(client, "%s", request));
    make_offer(listeners[0], one);
    make_offer(listeners[1], two);
    return receive(client);
}

START_TEST(of_two_owners_the_one_with_more_of_the_window_counts) {
    struct shard winners_and_losers[][2] = {
        {{.next_offset = 8, .catching_up = true}, {.next_offset = 7}},
        {{.next_offset = 7}, {.next_offset = 7, .catching_up = true}},
        {{.next_offset = 7}, {.next_offset = 7, .has_gap = true}}};
    start();
    for (size_t i = 0; i < COUNT_OF(winners_and_losers); i++) {
        struct offer winner = offer_of(1, &winners_and_losers[i][0]);
        struct offer loser = offer_of(2, &winners_and_losers[i][1]);
        EXPECT(ask_given(FLEET_ESTIMATE "}", winner, loser),
               "{'population':1,'shards/0/daemon':'unix:one'}");
        EXPECT(ask_given(FLEET_ESTIMATE "}", loser, winner),
               "{'population':1,'shards/0/daemon':'unix:two','gap':null,'catching_up':%s}",
               i == 0 ? "true" : "null");
    }
}
END_TEST

START_TEST(a_partition_that_nobody_has_is_named) {
    start();
    struct offer one = offer_of(1, &(struct shard){.partition = 0});
    struct offer two = offer_of(2, &(struct shard){.partition = 2});
    two.partition_total = 4;
    EXPECT_ERROR(ask_given(FLEET_ESTIMATE "}", one, two), "unavailable", "missing: t/1, t/3;");
    two.topic = "u";
    EXPECT_ERROR(ask_given(FLEET_ESTIMATE "}", one, two), "exists", "another topic");
}
END_TEST

START_TEST(an_offer_that_contradicts_itself_is_refused) {
    start();
    struct offer one = offer_of(1, &(struct shard){0});
    struct offer two = offer_of(2, &(struct shard){0});
    EXPECT_ERROR(ask_given(FLEET_SAMPLE "}", one, two), "unavailable", "t/0 offers fewer items");

    one.topic = NULL;
    one.shard_count = 0;
    two.known = false;
    EXPECT(ask_given(FLEET_SAMPLE ",'allow_partial':true}", one, two),
           "{'missing_shards/0/name':'unix:one','missing_shards/1/name':'unix:two'}");
}
END_TEST

/* Of a partition that holds 10 items, and whose reading began after the log's first offset. */
static bool shows_gap(struct spec spec, uint64_t whole_from, bool catching_up) {
    const riffle_allocator *allocator = scratch_buffer().allocator;
    struct state_env env = {0};
    struct sampler sampler = {.lock = PTHREAD_RWLOCK_INITIALIZER};
    state_init(&sampler.state, &env, allocator);
    ck_assert(state_create(&sampler.state, &spec, riffle_seed_from(1), &(struct error){0}));
    ck_assert_int_eq(riffle_insert_records(sampler.state.whole.core, "0123456789", 1, 10),
                     RIFFLE_OK);
    sampler.state.log = (struct log_range){.end.next_offset = 500, .whole_from = whole_from};

    struct shard shard = {.catching_up = catching_up, .sampler = &sampler};
    struct arena arena = {allocator, &(struct error){0}, NULL};
    ck_assert(offer_draw(&(struct offer){.shards = &shard, .shard_count = 1},
                         &(struct query){.op = OP_SAMPLE, .fields = &(struct query_fields){0}},
                         NULL, &arena));
    arena_free(&arena);
    state_free(&sampler.state);
    return shard.has_gap;
}

START_TEST(a_window_that_is_still_filling_is_no_gap) {
    ck_assert(!shows_gap(SPEC, 0, true));
    ck_assert(shows_gap(SPEC, 0, false));
    ck_assert(shows_gap(SPEC, 4, true));
    ck_assert(shows_gap((struct spec){RIFFLE_INFINITE, .size = 10}, 0, true));
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, of_two_owners_the_one_with_more_of_the_window_counts);
    tcase_add_test(tests, a_partition_that_nobody_has_is_named);
    tcase_add_test(tests, an_offer_that_contradicts_itself_is_refused);
    tcase_add_test(tests, a_window_that_is_still_filling_is_no_gap);
}
