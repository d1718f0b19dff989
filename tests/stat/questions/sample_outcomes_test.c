/*
 * `sample`, from its request to its reply. The length of an answer may be random, so the answers of
 * each length are judged apart: among them, every ordered outcome must be equally likely.
 */
#include "core/questions/merge.h"
#include "tests/stat/outcomes.h"
#include "tests/stat/questions/script.h"

#include <math.h>
#include <stdlib.h>

enum {
    Q = 3,
    TRIALS = 5000,
    FLAWED_TRIALS = 2000, /* also under a sanitizer, or a flaw would slip through */
    LEAST_OF_A_LENGTH = 200,
};

#define SLIDING RIFFLE_SLIDING, .window = 1000
#define KEYED SLIDING, .by = "k", .max_keys = 10

static const struct spec PLAIN = {SLIDING, .size = Q};
static const struct spec KEYS = {KEYED, .size = Q};
static const struct spec TWO_KEYS = {SLIDING, .size = Q, .by = "k", .max_keys = 2};
static const struct spec ROOMY = {KEYED, .size = Q, .budget = 1 << 20};
static const struct spec TIGHT = {KEYED, .size = 16, .budget = 256};
static const struct spec RESERVOIR = {RIFFLE_INFINITE, .size = 4};

struct sample_case {
    const char *name;
    const struct spec *spec;
    const char *fields;
    struct script shards[RIG_MAX_SHARDS];
};

#define PAST(since, until) "'since':" MINIBATCH(since) ",'until':" MINIBATCH(until)

/* clang-format off */
static const struct sample_case PAST_RANGE = {"a past range", &PLAIN, PAST(1, 3),
    {{"aa aa aa a aa",
      "   ^^ ^^"}}};
static const struct sample_case DECIDED = {"keys that decide", &KEYS, "'where':'k=a or k=b'",
    {{"ca aca ca bcc acc",
      " ^ ^ ^  ^ ^   ^"}}};
static const struct sample_case MIXED = {"a key that decides, and others", &KEYS,
    "'where':'k=b or (k=a and x=1)'",
    {{"Aac aAC baA aa Ca",
      "^    ^  ^ ^"}}};
static const struct sample_case SHARDS = {"shards of unequal weights", &PLAIN, "'where':'x=1'",
    {{"Aaa aAaa",
      "^    ^"},
     {"aA a",
      " ^"},
     {"A",
      "^"}}};
static const struct sample_case SMALLER_IN_FLEET = {"one key, smaller in one shard", &ROOMY,
    "'key':'b'",
    {{"bab>ab",
      "^ ^  ^"},
     {"bb",
      "^^"}}};

static const struct sample_case *const CASES[] = {
    &PAST_RANGE, &DECIDED, &MIXED, &SHARDS, &SMALLER_IN_FLEET,
    &(const struct sample_case){"shards, the lightest first", &PLAIN, "'where':'x=1'",
        {{"AA",
          "^^"},
         {"aA aa",
          " ^"},
         {"Aaa aAaa",
          "^    ^"}}},
    &(const struct sample_case){"a filter", &PLAIN, "'where':'x=1'",
        {{"AaA aAa aA",
          "^ ^  ^   ^"}}},
    &(const struct sample_case){"a filter on a reservoir", &RESERVOIR, "'where':'x=1'",
        {{"AaA aAa aA",
          "^ ^  ^   ^"}}},
    &(const struct sample_case){"a past range of keys", &KEYS, PAST(1, 3),
        {{"abc ab ca aab aa",
          "    ^^ ^^"}}},
    &(const struct sample_case){"items past max_keys", &TWO_KEYS, "'where':'x=1'",
        {{"aBc Cda dcD Ac",
          " ^  ^     ^ ^"}}},
    &(const struct sample_case){"keys that were made smaller", &ROOMY, "'where':'x=1'",
        {{"AcBcc bcCc>bAcc",
          "^ ^     ^   ^"}}},
    &(const struct sample_case){"a key that is smaller than the whole", &ROOMY, "'where':'x=1'",
        {{"AaB aC>aA",
          "^ ^  ^  ^"}}},
    &(const struct sample_case){"one smaller key", &ROOMY, "'key':'b'",
        {{"bab b>ab",
          "^ ^ ^  ^"}}},
    &(const struct sample_case){"one smaller key, filtered in a fleet", &ROOMY,
        "'key':'b','where':'x=1'",
        {{"BAb B>ab",
          "^   ^"},
         {"BbB",
          "^ ^"}}},
    &(const struct sample_case){"a key that a budget made smaller", &TIGHT,
        "'key':'a','where':'x=1','w':20",
        {{"A+++aaaaaAaaaaAaaaa aaAaaaaAaa",
          "         ^    ^       ^    ^"}}},
    &(const struct sample_case){"a range that the keys partly cover", &KEYS, "'where':'x=1'",
        {{"AC!aB aA",
          "^^  ^  ^"}}},
    &(const struct sample_case){"w amid a key's dropped items", &KEYS, "'where':'x=1','w':10",
        {{"ab ABAaBAb aab Aa",
          "     ^ ^^      ^"}}},
    &(const struct sample_case){"after, with keys that decide", &KEYS,
        "'where':'k=a or k=c','after':5",
        {{"abc aaaba cb ab",
          "      ^ ^ ^  ^"}}},
    &(const struct sample_case){"a past range of keyed shards", &KEYS, PAST(1, 2) ",'where':'x=1'",
        {{"ab AaB aab aa",
          "   ^ ^"},
         {"A bAB ab",
          "   ^^"}}},
};
/* clang-format on */

struct ids {
    uint64_t at[OUTCOME_MAX_Q];
    size_t count;
};

typedef struct ids sampling(struct rig *rig, const struct sample_case *sample_case);

static struct ids ids_in(const char *reply) {
    static const char ID[] = "\"id\":";
    struct ids ids = {0};
    while (ids.count < OUTCOME_MAX_Q && (reply = strstr(reply, ID)))
        ids.at[ids.count++] = strtoull(reply += strlen(ID), NULL, 10);
    return ids;
}

static struct ids ask_for_sample(struct rig *rig, const struct sample_case *sample_case) {
    return ids_in(rig_ask(rig, "sample", text("'q':%d,%s", Q, sample_case->fields)));
}

/* The answers of one length. */
struct recording {
    struct ids answers[TRIALS];
    size_t count;
};

static bool replay(const void *context, uint64_t trial, uint64_t *ages) {
    const struct ids *answer = &((const struct recording *)context)->answers[trial];
    memcpy(ages, answer->at, answer->count * sizeof *ages);
    return true;
}

static struct outcomes outcomes_of(const struct sample_case *sample_case, size_t *shard_count) {
    struct outcomes outcomes = {.trial = replay};
    for (*shard_count = 0; *shard_count < RIG_MAX_SHARDS && sample_case->shards[*shard_count].items;
         ++*shard_count)
        outcomes.population += script_count_wanted(&sample_case->shards[*shard_count]);
    return outcomes;
}

static bool has_enough(const struct outcomes *outcomes) {
    uint64_t cells = 1;
    for (uint64_t i = 0; i < outcomes->q; i++)
        cells *= outcomes->population - i;
    return outcomes->trials >= max_u64(LEAST_OF_A_LENGTH, cells);
}

/* The least p-value of any length that came often enough to judge, times their number. */
static double p_of(sampling *sample, const struct sample_case *sample_case, uint64_t trials) {
    static struct recording by_length[Q + 1];
    memset(by_length, 0, sizeof by_length);
    size_t shard_count = 0;
    struct outcomes outcomes = outcomes_of(sample_case, &shard_count);
    for (uint64_t seed = 0; seed < trials; seed++) {
        struct rig rig;
        rig_open(&rig, sample_case->spec, shard_count, seed);
        scripts_play(&rig, sample_case->shards);
        struct ids answer = sample(&rig, sample_case);
        REQUIRE(answer.count <= Q, "%s gave %zu items", sample_case->name, answer.count);
        by_length[answer.count].answers[by_length[answer.count].count++] = answer;
        rig_close(&rig);
        scratch_release();
    }
    double least = 1;
    unsigned judged = 0;
    for (outcomes.q = 1; outcomes.q <= Q; outcomes.q++) {
        outcomes.context = &by_length[outcomes.q];
        outcomes.trials = by_length[outcomes.q].count;
        if (has_enough(&outcomes)) {
            least = fmin(least, outcomes_p(&outcomes));
            judged++;
        }
    }
    REQUIRE(judged > 0, "%s gave too few items to judge", sample_case->name);
    return fmin(least * judged, 1);
}

START_TEST(every_ordered_outcome_of_a_length_is_equally_likely) {
    uint64_t trials = max_u64(stat_trials(TRIALS), 4 * LEAST_OF_A_LENGTH);
    expect_fair(CASES[_i]->name, 0, p_of(ask_for_sample, CASES[_i], trials));
}
END_TEST

START_TEST(the_budget_does_make_the_key_smaller) {
    struct rig rig;
    rig_open(&rig, &TIGHT, 1, 0);
    scripts_play(&rig, &(struct script){"A+++aaaaaaaaaaaaaaa aaaaaaaaaa", ""});
    const char *reply = rig_ask(&rig, "sample", "'key':'a','q':16");
    ck_assert_uint_eq(answer_values(reply, "items").count, 8);
    EXPECT_CONTAINS(reply, "made smaller");
    rig_close(&rig);
    scratch_release();
}
END_TEST

/* The flawed ways below give no impossible answer: only their law is wrong. */

/* All the held items that pass, shuffled. */
static struct ids skip_thinning_at_shard(struct rig *rig, const struct sample_case *sample_case) {
    struct ids ids = ids_in(rig_ask(rig, "search", sample_case->fields));
    struct rng rng = rng_keyed(&rig->query_seed, 0, 0, 0, 0);
    for (size_t i = 1; i < ids.count; i++) {
        uint64_t id = ids.at[i];
        size_t other = rng_below(&rng, i + 1);
        ids.at[i] = ids.at[other];
        ids.at[other] = id;
    }
    ids.count = min_u64(ids.count, Q);
    return ids;
}

static void forget_weight(struct draw *draw) {
    draw->findings->sample.weight = 1;
}

static struct ids skip_thinning_at_asker(struct rig *rig, const struct sample_case *sample_case) {
    rig->tamper = forget_weight;
    return ask_for_sample(rig, sample_case);
}

/* Each shard's own answer is exact, and so is the choice among their true populations. */
static struct ids merge_until_one_runs_out(struct rig *rig, const struct sample_case *sample_case) {
    struct ids answers[RIG_MAX_SHARDS];
    uint64_t populations[RIG_MAX_SHARDS];
    for (size_t i = 0; i < rig->shard_count; i++) {
        answers[i] = ids_in(rig_ask_shard(rig, i, "sample", sample_case->fields));
        populations[i] = script_count_wanted(&sample_case->shards[i]);
    }
    struct merge merge;
    REQUIRE(merge_init(&merge, populations, rig->shard_count, false, &rig->query_seed,
                       &rig->counter.allocator) == RIFFLE_OK,
            "the merge did not start");
    struct ids ids = {0};
    for (struct merge_pick pick;
         ids.count < Q && merge_next(&merge, &pick) && pick.index < answers[pick.shard].count;)
        ids.at[ids.count++] = answers[pick.shard].at[pick.index];
    merge_free(&merge);
    return ids;
}

static const struct {
    const char *name;
    sampling *sample;
    const struct sample_case *sample_case;
} FLAWS[] = {
    {"no thinning", skip_thinning_at_shard, &PAST_RANGE},
    {"no thinning", skip_thinning_at_shard, &DECIDED},
    {"no thinning", skip_thinning_at_shard, &MIXED},
    {"no thinning at the asker", skip_thinning_at_asker, &SHARDS},
    {"a merge until one runs out", merge_until_one_runs_out, &SHARDS},
    {"a merge until one runs out", merge_until_one_runs_out, &SMALLER_IN_FLEET},
};

START_TEST(flawed_samples_are_caught) {
    double p = p_of(FLAWS[_i].sample, FLAWS[_i].sample_case, FLAWED_TRIALS);
    expect_biased(text("%s, on %s", FLAWS[_i].name, FLAWS[_i].sample_case->name), 0, p);
    scratch_release();
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_ordered_outcome_of_a_length_is_equally_likely, 0,
                        COUNT_OF(CASES));
    tcase_add_test(tests, the_budget_does_make_the_key_smaller);
    tcase_add_loop_test(tests, flawed_samples_are_caught, 0, COUNT_OF(FLAWS));
}
