/*
 * Producers and readers race on one sampler. Each item names its push and its place in it, and each
 * push's reply says where it went. Afterwards that tells what every position must have held.
 */
#include "core/random/rng.h"
#include "tests/support/harness/harness.h"

#include <pthread.h>
#include <stdatomic.h>

enum {
    PRODUCERS = 4,
    READERS = 3,
    PUSHES_EACH = 60,
    PUSHES = PRODUCERS * PUSHES_EACH,
    PIPELINED = 3,
    MAX_ANSWERS = 300,
    SIZE = 50,
};

static const char *const SETTINGS[] = {"'kind':'sliding'", "'kind':'fixed','window':30000",
                                       "'kind':'infinite'", "'kind':'replacement'"};

static struct push {
    uint64_t count;
    uint64_t end; /* the position of its last item */
} pushes[PUSHES];

struct actor {
    pthread_t thread;
    struct client *client;
    struct rng rng;
    size_t first_push;
    const char *answers[MAX_ANSWERS];
};

static atomic_int producing = PRODUCERS;
static atomic_uint_least64_t acknowledged; /* an `end` that some producer has been told */

static void send_push(struct actor *actor, size_t number) {
    uint64_t count = 1 + rng_below(&actor->rng, rng_below(&actor->rng, 8) ? 20 : 20000);
    struct buffer lines = scratch_buffer();
    for (uint64_t i = 0; i < count; i++) {
        buffer_add_u64(&lines, number);
        buffer_add_text(&lines, "/");
        buffer_add_u64(&lines, i);
        buffer_add_text(&lines, "\n");
    }
    pushes[number].count = count;
    client_send(actor->client,
                request_head(actor->client, lines.length, "{'op':'push','name':'a'}"));
    client_send(actor->client, buffer_span(&lines));
}

static void *produce(void *argument) {
    struct actor *actor = argument;
    for (size_t next = actor->first_push; next < actor->first_push + PUSHES_EACH;
         next += PIPELINED) {
        for (size_t i = next; i < next + PIPELINED; i++)
            send_push(actor, i);
        for (size_t i = next; i < next + PIPELINED; i++) {
            const char *reply = receive(actor->client);
            EXPECT(reply, "{'count':%" PRIu64 "}", pushes[i].count);
            acknowledged = pushes[i].end = answer_count(reply, "seen");
            REQUIRE(i == actor->first_push || pushes[i].end > pushes[i - 1].end, "out of order");
        }
    }
    producing--;
    return NULL;
}

static void *read_samples(void *argument) {
    struct actor *actor = argument;
    uint64_t seen = 0;
    bool last = false;
    for (size_t i = 0; !last; i++) {
        last = producing == 0;
        uint64_t least = max_u64(seen, acknowledged);
        const char *reply = ask(actor->client, "{'op':'sample','name':'a','q':%d}", SIZE);
        seen = answer_count(reply, "seen");
        REQUIRE(seen >= least, "the first %" PRIu64 " items were in, but: %s", least, reply);
        actor->answers[i % MAX_ANSWERS] = reply;
    }
    return NULL;
}

static const struct push *push_holding(uint64_t position) {
    const struct push *push = pushes;
    while (position > push->end || position + push->count <= push->end)
        REQUIRE(++push < pushes + PUSHES, "no push went to position %" PRIu64, position);
    return push;
}

static void expect_pushes_to_tile(uint64_t seen) {
    size_t count = 0;
    for (uint64_t end = 0; end < seen; count++) {
        const struct push *next = push_holding(end + 1);
        ck_assert_uint_eq(next->end, end + next->count);
        end = next->end;
    }
    ck_assert_uint_eq(count, PUSHES);
}

static void expect_true_answer(const char *reply) {
    uint64_t seen = answer_count(reply, "seen");
    uint64_t population = answer_count(reply, "population");
    REQUIRE(seen == 0 || push_holding(seen)->end == seen, "it saw part of a push: %s", reply);
    struct values items = answer_values(reply, "items");
    struct values positions = answer_values(reply, "positions");
    REQUIRE(items.count >= min_u64(SIZE, population), "too few items: %s", reply);
    for (size_t i = 0; i < items.count; i++) {
        uint64_t position = answer_count(positions.at[i], "");
        const struct push *push = push_holding(position);
        const char *pushed =
            text("\"%td/%" PRIu64 "\"", push - pushes, position + push->count - push->end - 1);
        REQUIRE(strcmp(items.at[i], pushed) == 0 && seen - position < population,
                "position %" PRIu64 " held %s: %s", position, pushed, reply);
    }
}

START_TEST(every_item_is_the_one_pushed_at_its_position) {
    struct riffled *daemon = riffled_start("--workers 4");
    struct client *client = client_open(daemon->tcp, JSON_LINES);
    EXPECT_OK(ask(client, "{'op':'create','name':'a','size':%d,%s}", SIZE, SETTINGS[_i]));

    static struct actor actors[PRODUCERS + READERS];
    riffle_seed seed = riffle_seed_from(_i);
    for (size_t i = 0; i < COUNT_OF(actors); i++) {
        actors[i].client = client_open(i & 2 ? daemon->local : daemon->tcp, i % DIALECTS);
        actors[i].rng = rng_keyed(&seed, i, 0, 0, 0);
        actors[i].first_push = i * PUSHES_EACH;
        pthread_create(&actors[i].thread, NULL, i < PRODUCERS ? produce : read_samples, &actors[i]);
    }
    for (size_t i = 0; i < COUNT_OF(actors); i++)
        pthread_join(actors[i].thread, NULL);

    expect_pushes_to_tile(ask_seen(client, "a"));
    for (size_t i = PRODUCERS; i < COUNT_OF(actors); i++)
        for (size_t j = 0; j < MAX_ANSWERS && actors[i].answers[j]; j++)
            expect_true_answer(actors[i].answers[j]);
}
END_TEST

START_TEST(interleaved_streams_never_mix_their_lines) {
    enum {
        STREAMS = 8,
        LINES = 20000,
        PIECE_BYTES = 7001
    };
    struct riffled *daemon = riffled_start("--workers 4");
    struct client *clients[STREAMS];
    struct span data[STREAMS];
    for (int i = 0; i < STREAMS; i++) {
        clients[i] = client_open(daemon->local, i % DIALECTS);
        data[i] = text_repeat(text("%d%d%d%d%d\n", i, i, i, i, i), LINES);
        stream_begin(clients[i], "{'op':'stream','name':'a'}");
    }
    for (size_t sent = 0; sent < data[0].length; sent += PIECE_BYTES)
        for (int i = 0; i < STREAMS; i++)
            stream_send(clients[i], (struct span){data[i].data + sent,
                                                  min_u64(PIECE_BYTES, data[i].length - sent)});
    for (int i = 0; i < STREAMS; i++)
        EXPECT(stream_finish(clients[i]), "{'count':%d}", LINES);

    const char *reply = ask(client_open(daemon->tcp, HTTP), "{'op':'sample','name':'a','q':1000}");
    EXPECT(reply, "{'seen':%d}", STREAMS * LINES);
    size_t whole = 0;
    for (int i = 0; i < STREAMS; i++)
        whole += text_count(reply, text("\"%d%d%d%d%d\"", i, i, i, i, i));
    ck_assert_uint_eq(whole, 1000);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_loop_test(tests, every_item_is_the_one_pushed_at_its_position, 0, COUNT_OF(SETTINGS));
    tcase_add_test(tests, interleaved_streams_never_mix_their_lines);
}
