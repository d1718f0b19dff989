/* Good and bad clients come and go, and the daemon ends as it was once it had warmed up. */
#include "core/random/rng.h"
#include "tests/support/harness/harness.h"

#include <pthread.h>
#include <stdatomic.h>

enum {
    THREADS = 4,
    VISITS_A_ROUND = 150,
    WARM_ROUNDS = 2,
    ROUNDS = 8,
    LINES = 1000,
    ALLOWED_GROWTH_BYTES = 2 << 20,
};

struct visitor {
    pthread_t thread;
    int number;
    struct rng rng;
};

static struct riffled *server;
static struct span lines;
static atomic_uint_least64_t accepted;

static void push(struct client *client, int visitor) {
    EXPECT(ask_with(client, lines, "{'op':'push','name':'shared'}"), "{'count':%d}", LINES);
    EXPECT_OK(ask(client, "{'op':'push','name':'shared','items':[{'from':%d}]}", visitor));
    accepted += LINES + 1;
}

static void stream(struct client *client, int visitor) {
    stream_begin(client, "{'op':'stream','name':'shared','id':%d}", visitor);
    stream_send(client, lines);
    EXPECT(stream_finish(client), "{'count':%d}", LINES);
    accepted += LINES;
}

static void look(struct client *client, int visitor) {
    EXPECT_OK(ask(client, "{'op':'sample','name':'shared','q':100,'w':%d}", 100 << visitor));
    EXPECT_OK(ask(client, "{'op':'list'}"));
}

static void use_own_sampler(struct client *client, int visitor) {
    EXPECT(ask_with(client, lines, "{'op':'push','name':'own%d'}", visitor), "{'created':true}");
    EXPECT_SAMPLE(ask(client, "{'op':'sample','name':'own%d'}", visitor), 10);
    EXPECT_OK(ask(client, "{'op':'drop','name':'own%d'}", visitor));
}

static void blunder(struct client *client, int visitor) {
    EXPECT_ERROR(ask_with(client, lines,
                          "{'op':'push','name':'shared','format':'records',"
                          "'record_size':%d}",
                          100000 + visitor),
                 "bad_request", "record_size");
}

static void vanish_mid_push(struct client *client, int visitor) {
    client_send(client,
                request_head(client, lines.length + 1, "{'op':'push','name':'x%d'}", visitor));
    client_send(client, lines);
    client_reset(client);
}

static void vanish_before_the_answer(struct client *client, int visitor) {
    client_send(client,
                request_bytes(client, "{'op':'sample','name':'shared','q':%d}", 200 - visitor));
    client_reset(client);
}

static void *visit(void *argument) {
    static void (*const HABITS[])(struct client *, int) = {
        push, stream, look, use_own_sampler, blunder, vanish_mid_push, vanish_before_the_answer};
    struct visitor *visitor = argument;
    struct rng *rng = &visitor->rng;
    for (int i = 0; i < VISITS_A_ROUND; i++) {
        const char *address = rng_below(rng, 8) ? server->local : server->tcp;
        struct client *client = client_open(address, rng_below(rng, DIALECTS));
        HABITS[rng_below(rng, COUNT_OF(HABITS))](client, visitor->number);
        client_close(client);
    }
    return NULL;
}

static void run_round(int round) {
    riffle_seed seed = riffle_seed_from(round);
    struct visitor visitors[THREADS];
    for (int i = 0; i < THREADS; i++) {
        visitors[i] = (struct visitor){.number = i, .rng = rng_keyed(&seed, i, 0, 0, 0)};
        pthread_create(&visitors[i].thread, NULL, visit, &visitors[i]);
    }
    for (int i = 0; i < THREADS; i++)
        pthread_join(visitors[i].thread, NULL);
}

START_TEST(memory_and_descriptors_stay_flat_and_the_count_is_exact) {
    server = riffled_start("--workers 2");
    lines = numbered_lines(1, LINES);
    struct client *client = client_open(server->local, JSON_LINES);
    EXPECT_OK(ask(client, "{'op':'create','name':'shared','size':200,'window':1e5}"));
    size_t descriptors = process_descriptors(server->process);

    uint64_t warm_bytes = 0;
    for (int round = 1; round <= ROUNDS; round++) {
        run_round(round);
        if (round == WARM_ROUNDS)
            warm_bytes = process_memory(server->process, "VmHWM");
    }
    EXPECT(ask(client, "{'op':'list'}"), "{'samplers/0/seen':%" PRIu64 ",'samplers/1':null}",
           (uint64_t)accepted);
    WAIT_UNTIL(process_descriptors(server->process) == descriptors);
    EXPECT_PEAK_BELOW(server, warm_bytes + ALLOWED_GROWTH_BYTES);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_test(tests, memory_and_descriptors_stay_flat_and_the_count_is_exact);
}
