/* The law of a fleet's answer, over all ordered outcomes, with fresh samplers for each trial. */
#include "tests/stat/outcomes.h"
#include "tests/system/fleet/shards.h"

#include <stdlib.h>

enum {
    TRIALS = 600,
    FEWEST_TRIALS = 200,
    Q = 2,
    POPULATION = 5,
};

/* The items in the window begin with 1 to 5, and those before it with 9. */
struct layout {
    const char *settings;
    const char *question;
    bool replace;
    const char *items[TRIO];
};

static const struct layout LAYOUTS[] = {
    {"'size':2,'window':4", "", false, {"5", "", "9,9,9,1,2,3,4"}},
    {"'size':2,'kind':'infinite'", "", false, {"", "1,2,3", "4,5"}},
    {"'size':2", ",'w':4,'replace':true", true, {"9,1,2,3,4", "5", ""}},
    {"'size':2,'kind':'replacement'", "", true, {"1", "2,3,4", "5"}},
};

static struct node nodes[TRIO];

static void refill(const struct layout *layout, uint64_t seed) {
    for (size_t i = 0; i < TRIO; i++)
        client_send(nodes[i].client,
                    request_bytes(nodes[i].client,
                                  "{'op':'drop','name':'s'}\n"
                                  "{'op':'create','name':'s','seed':%" PRIu64 ",%s}\n"
                                  "{'op':'push','name':'s','items':[%s]}",
                                  seed * TRIO + i, layout->settings, layout->items[i]));
    for (size_t i = 0; i < TRIO; i++) {
        receive(nodes[i].client);
        EXPECT(receive(nodes[i].client), "{'created':true}");
        EXPECT_OK(receive(nodes[i].client));
    }
}

static bool trial(const void *context, uint64_t seed, uint64_t *drawn) {
    const struct layout *layout = context;
    refill(layout, seed);
    const char *reply = ask(nodes[seed % TRIO].client, FLEET_SAMPLE ",'seed':%" PRIu64 "%s}", seed,
                            layout->question);
    EXPECT(reply, "{'population':%d,'items/%d':null,'cautions':[]}", POPULATION, Q);
    for (size_t i = 0; i < Q; i++)
        drawn[i] = strtoull(answer_text(reply, text("items/%zu", i)), NULL, 10);
    return true;
}

START_TEST(every_ordered_outcome_is_as_likely) {
    trio_start(nodes);
    const struct layout *layout = &LAYOUTS[_i];
    struct outcomes outcomes = {POPULATION, Q,     layout->replace, stat_trials(TRIALS),
                                _i + 1,     trial, layout};
    expect_fair(text("%s%s", layout->settings, layout->question), outcomes.seed,
                outcomes_p(&outcomes));
}
END_TEST

/* Item n weighs n. */
START_TEST(weighted_shards_give_successive_draws_from_their_union) {
    static const struct layout WEIGHTED = {"'size':2,'window':4,'kind':'weighted','weight':1",
                                           "",
                                           false,
                                           {"", "'9','1','2','3','4'", "'5'"}};
    static const double TOTAL = 15;
    double law[POPULATION * POPULATION] = {0};
    for (int first = 1; first <= POPULATION; first++)
        for (int second = 1; second <= POPULATION; second++)
            if (first != second)
                law[(first - 1) * POPULATION + second - 1] =
                    first / TOTAL * second / (TOTAL - first);

    trio_start(nodes);
    uint64_t counts[POPULATION * POPULATION] = {0};
    for (uint64_t seed = 0; seed < max_u64(stat_trials(TRIALS), FEWEST_TRIALS); seed++) {
        uint64_t drawn[Q];
        trial(&WEIGHTED, seed, drawn);
        REQUIRE(drawn[0] - 1 < POPULATION && drawn[1] - 1 < POPULATION, "outside the window");
        counts[(drawn[0] - 1) * POPULATION + drawn[1] - 1]++;
    }
    expect_fair("weighted", 0, chi_square_p(counts, law, COUNT_OF(counts)));
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_loop_test(tests, every_ordered_outcome_is_as_likely, 0, COUNT_OF(LAYOUTS));
    tcase_add_test(tests, weighted_shards_give_successive_draws_from_their_union);
}
