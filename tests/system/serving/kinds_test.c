/* Each kind through the socket: its answers, their law, and what a seed promises. */
#include "core/random/rng.h"
#include "tests/stat/outcomes.h"
#include "tests/support/harness/harness.h"

static const struct kind {
    const char *name;
    bool has_window;
    bool always_replaces;
} KINDS[] = {
    {"sliding", true, false},
    {"fixed", true, false},
    {"infinite", false, false},
    {"replacement", false, true},
};

static const char *creation(const struct kind *kind, uint64_t size, uint64_t window,
                            uint64_t seed) {
    return text("{'op':'create','name':'%s','kind':'%s','size':%" PRIu64 ",'seed':'%" PRIu64 "'%s}",
                kind->name, kind->name, size, seed,
                kind->has_window ? text(",'window':%" PRIu64, window) : "");
}

static const char *sample(struct client *client, const struct kind *kind, const char *fields) {
    return ask(client, "{'op':'sample','name':'%s',%s}", kind->name, fields);
}

static void push(struct client *client, const struct kind *kind, struct span lines) {
    EXPECT_OK(ask_with(client, lines, "{'op':'push','name':'%s'}", kind->name));
}

static void expect_kind_to_answer(struct client *client, const struct kind *kind) {
    EXPECT(ask(client, "%s", creation(kind, 50, 2000, 1)), "{'created':true}");
    EXPECT(sample(client, kind, "'replace':true"), "{'items':[],'population':0}");
    push(client, kind, numbered_lines(1, 3));
    EXPECT_DRAWS(sample(client, kind, "'q':50,'replace':true"), 50);
    EXPECT_DRAWS(sample(client, kind, "'q':50"), kind->always_replaces ? 50 : 3);

    push(client, kind, numbered_lines(4, 9997));
    const char *reply = sample(client, kind, "'q':50");
    EXPECT(reply, "{'seen':10000,'population':%d}", kind->has_window ? 2000 : 10000);
    REQUIRE_NO(numbered_mismatch(reply, 50, kind->always_replaces));
    EXPECT_DRAWS(sample(client, kind, "'q':50,'replace':true"), 50);
    EXPECT(ask(client, "{'op':'info','name':'%s'}", kind->name), "{'kind':'%s'}", kind->name);
}

START_TEST(every_kind_answers_with_and_without_replacement) {
    struct client *client = client_open(riffled_start(NO_FLAGS)->tcp, _i);
    for (size_t i = 0; i < COUNT_OF(KINDS); i++)
        expect_kind_to_answer(client, &KINDS[i]);

    EXPECT_DRAWS(sample(client, &KINDS[0], "'q':50,'w':2,'replace':true"), 50);
    EXPECT(sample(client, &KINDS[0], "'w':7"), "{'population':7}");
    EXPECT(sample(client, &KINDS[1], "'w':2000"), "{'population':2000}");
    EXPECT_ERROR(sample(client, &KINDS[1], "'w':7"), "bad_request", "2000");
    EXPECT_ERROR(sample(client, &KINDS[2], "'w':7"), "bad_request", "\"w\"");
    EXPECT_ERROR(sample(client, &KINDS[3], "'w':7"), "bad_request", "\"w\"");
}
END_TEST

START_TEST(a_query_seed_repeats_the_answer_and_less_is_a_prefix) {
    const struct kind *kind = &KINDS[_i];
    struct client *client = client_open(riffled_start(NO_FLAGS)->tcp, JSON_LINES);
    EXPECT_OK(ask(client, "%s", creation(kind, 100, 20000, 1)));
    push(client, kind, numbered_lines(1, 30000));

    const char *reply = sample(client, kind, "'q':40,'seed':18446744073709551615");
    ck_assert_str_eq(reply, sample(client, kind, "'q':40,'seed':'18446744073709551615'"));
    ck_assert_str_ne(reply, sample(client, kind, "'q':40,'seed':18446744073709551614"));
    ck_assert_str_ne(sample(client, kind, "'q':40"), sample(client, kind, "'q':40"));
    const char *fewer = sample(client, kind, "'q':9,'seed':18446744073709551615");
    for (int i = 0; i < 9; i++)
        EXPECT(fewer, "{'items/%d':%s}", i, answer_find(reply, text("items/%d", i)));
}
END_TEST

START_TEST(samplers_with_no_seed_differ_between_daemons) {
    const char *replies[2];
    for (size_t i = 0; i < COUNT_OF(replies); i++) {
        struct client *client = client_open(riffled_start(NO_FLAGS)->tcp, JSON_LINES);
        EXPECT_OK(ask(client, "{'op':'create','name':'sliding','size':20}"));
        push(client, &KINDS[0], numbered_lines(1, 30000));
        replies[i] = sample(client, &KINDS[0], "'q':20,'seed':1");
    }
    ck_assert_str_ne(replies[0], replies[1]);
}
END_TEST

struct delivery {
    int workers;
    enum dialect dialect;
    uint64_t longest_write;
};

/* Above the sizes at which inserts and queries are spread over the workers. */
enum {
    PARALLEL_SIZE = 20000
};

static void push_in_pieces(struct client *client, const struct kind *kind, struct span lines,
                           uint64_t longest_write) {
    riffle_seed seed = riffle_seed_from(longest_write);
    struct rng rng = rng_keyed(&seed, 0, 0, 0, 0);
    client_send(client,
                request_head(client, lines.length, "{'op':'push','name':'%s'}", kind->name));
    while (lines.length > 0) {
        size_t length = min_u64(lines.length, 1 + rng_below(&rng, longest_write));
        client_send(client, (struct span){lines.data, length});
        lines = span_after(lines, length);
    }
    EXPECT_OK(receive(client));
}

START_TEST(a_seeded_sampler_ignores_workers_and_how_bytes_are_cut) {
    static const struct delivery DELIVERIES[] = {
        {1, JSON_LINES, UINT64_MAX}, {2, HTTP, 300000}, {8, JSON_LINES, 20000}};
    const struct span pushes[] = {numbered_lines(1, 30000), numbered_lines(30001, 700000),
                                  numbered_lines(730001, 1), numbered_lines(730002, 30000)};
    const char *expected[COUNT_OF(KINDS)] = {0};
    for (const struct delivery *way = DELIVERIES; way < DELIVERIES + COUNT_OF(DELIVERIES); way++) {
        struct riffled *daemon = riffled_start("--workers %d", way->workers);
        struct client *client = client_open(daemon->local, way->dialect);
        struct client *reader = client_open(daemon->local, JSON_LINES);
        for (size_t k = 0; k < COUNT_OF(KINDS); k++) {
            EXPECT_OK(ask(client, "%s", creation(&KINDS[k], PARALLEL_SIZE, 600000, 42)));
            for (size_t i = 0; i < COUNT_OF(pushes); i++)
                push_in_pieces(client, &KINDS[k], pushes[i], way->longest_write);
            const char *reply = sample(reader, &KINDS[k], text("'q':%d,'seed':7", PARALLEL_SIZE));
            if (!expected[k]) {
                REQUIRE_NO(numbered_mismatch(reply, PARALLEL_SIZE, KINDS[k].always_replaces));
                expected[k] = reply;
            }
            REQUIRE(strcmp(reply, expected[k]) == 0, "%s differs at %d workers", KINDS[k].name,
                    way->workers);
            EXPECT_OK(ask(client, "{'op':'drop','name':'%s'}", KINDS[k].name));
        }
    }
}
END_TEST

static const struct law {
    const struct kind *kind;
    uint64_t pushes[2];
    uint64_t population;
    uint64_t q;
    bool replace;
} LAWS[] = {
    {&KINDS[0], {4, 3}, 5, 2, false},       {&KINDS[0], {4, 3}, 4, 2, true},
    {&KINDS[0], {170, 130}, 280, 1, false}, /* long enough to leave the head */
    {&KINDS[1], {4, 3}, 5, 2, false},       {&KINDS[2], {2, 3}, 5, 2, false},
    {&KINDS[2], {1, 3}, 4, 2, true},        {&KINDS[3], {1, 3}, 4, 2, true},
};

struct trial {
    const struct law *law;
    struct client *client;
    struct span pushes;
};

static bool run_trial(const void *context, uint64_t seed, uint64_t *ages) {
    const struct trial *trial = context;
    const struct law *law = trial->law;
    const char *name = law->kind->name;
    client_send(trial->client,
                request_bytes(trial->client,
                              "%s\n%s{'op':'sample','name':'%s','q':%" PRIu64 ",'seed':%" PRIu64
                              ",'replace':%s}\n{'op':'drop','name':'%s'}",
                              creation(law->kind, 2, law->population, seed), trial->pushes.data,
                              name, law->q, ~seed, law->replace ? "true" : "false", name));
    const char *replies[5];
    for (size_t i = 0; i < COUNT_OF(replies); i++)
        replies[i] = receive(trial->client);
    EXPECT_DRAWS(replies[3], law->q);
    struct values positions = answer_values(replies[3], "positions");
    for (size_t i = 0; i < law->q; i++)
        ages[i] = law->pushes[0] + law->pushes[1] + 1 - answer_count(positions.at[i], "");
    return true;
}

START_TEST(every_ordered_answer_is_equally_likely) {
    const struct law *law = &LAWS[_i];
    struct client *client = client_open(riffled_start(NO_FLAGS)->local, JSON_LINES);
    struct buffer pushes = scratch_buffer();
    for (size_t i = 0; i < COUNT_OF(law->pushes); i++) {
        struct span lines = numbered_lines(1 + i * law->pushes[0], law->pushes[i]);
        buffer_add_span(&pushes, request_head(client, lines.length, "{'op':'push','name':'%s'}",
                                              law->kind->name));
        buffer_add_span(&pushes, lines);
    }
    struct outcomes outcomes = {.population = law->population,
                                .q = law->q,
                                .replace = law->replace,
                                .trials = 1600,
                                .seed = 1000 + _i,
                                .trial = run_trial,
                                .context = &(struct trial){law, client, buffer_span(&pushes)}};
    expect_fair(text("%s through the socket", law->kind->name), outcomes.seed,
                outcomes_p(&outcomes));
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    add_in_both(tests, every_kind_answers_with_and_without_replacement);
    tcase_add_loop_test(tests, a_query_seed_repeats_the_answer_and_less_is_a_prefix, 0,
                        COUNT_OF(KINDS));
    tcase_add_test(tests, samplers_with_no_seed_differ_between_daemons);
    tcase_add_test(tests, a_seeded_sampler_ignores_workers_and_how_bytes_are_cut);
    tcase_add_loop_test(tests, every_ordered_answer_is_equally_likely, 0, COUNT_OF(LAWS));
}
