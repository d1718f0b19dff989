/* Random filters, globs and phrases, against naive ways to get the same answers. */
#include "core/random/rng.h"
#include "proto/filter/glob.h"
#include "proto/filter/phrase.h"
#include "tests/proto/filter/trial.h"

#include <fnmatch.h>
#include <stdio.h>

enum {
    FIELD_COUNT = 4,
    VALUE_COUNT = 3,
    ABSENT = VALUE_COUNT,
    MAX_TEXT_LENGTH = 100,
};

/* In this order, `and` is the least of its sides, and `or` the greatest. */
enum truth {
    NO,
    UNKNOWN,
    YES
};

enum binding {
    BINDS_AS_OR,
    BINDS_AS_AND,
    BINDS_AS_NOT
};

/* An item, and a filter that is evaluated on it as it is written. */
struct example {
    struct rng rng;
    int values[FIELD_COUNT];
    bool is_known[FIELD_COUNT]; /* to the oracle */
    bool has_word;
    struct buffer where;
};

struct outcome {
    enum truth tested;
    enum truth decided;
};

static int below(struct rng *rng, int bound) {
    return (int)rng_below(rng, (uint64_t)bound);
}

static struct outcome write_term(struct example *example) {
    static const char *const FORMS[][2] = {
        {"=", ""},  {" != ", ""},  {"<", ".0"},       {"<= ", ""},          {">", ""}, {">=", ""},
        {":", "*"}, {"~'^", "$'"}, {" in (7, ", ")"}, {" not in (", ",7)"}, {"!~", ""}};
    int field = below(&example->rng, FIELD_COUNT + 1);
    if (field == FIELD_COUNT) {
        buffer_add_text(&example->where, "\"a/B\"");
        return (struct outcome){example->has_word ? YES : NO, UNKNOWN};
    }
    int form = below(&example->rng, COUNT_OF(FORMS));
    int a = example->values[field];
    int b = below(&example->rng, VALUE_COUNT);
    buffer_add_format(&example->where, "%c%s%d%s", 'a' + field, FORMS[form][0], b, FORMS[form][1]);
    bool holds[] = {a == b, a != b, (a < b), a <= b, (a > b), a >= b,
                    a == b, a == b, a == b,  a != b, a != b};
    enum truth truth = a != ABSENT && holds[form] ? YES : NO;
    return (struct outcome){truth, example->is_known[field] ? truth : UNKNOWN};
}

static enum truth join(enum binding binding, enum truth a, enum truth b) {
    return (binding == BINDS_AS_AND) == (a < b) ? a : b;
}

// NOLINTNEXTLINE(misc-no-recursion): `depth` limits it.
static struct outcome write_filter(struct example *example, int depth, enum binding outer) {
    static const char *const SYMBOLS[][3] = {
        {" or ", "||", " OR "}, {" and ", "&&", " "}, {"not ", "! ", "Not "}};
    if (depth == 0 || below(&example->rng, 5) == 0)
        return write_term(example);
    enum binding binding = (enum binding)below(&example->rng, COUNT_OF(SYMBOLS));
    bool has_parentheses = binding < outer || below(&example->rng, 8) == 0;
    buffer_add_text(&example->where, has_parentheses ? "(" : "");
    struct outcome left = {0};
    if (binding != BINDS_AS_NOT)
        left = write_filter(example, depth - 1, binding);
    buffer_add_text(&example->where, SYMBOLS[binding][below(&example->rng, 3)]);
    struct outcome right = write_filter(example, depth - 1, binding);
    buffer_add_text(&example->where, has_parentheses ? ")" : "");
    if (binding == BINDS_AS_NOT)
        return (struct outcome){YES - right.tested, YES - right.decided};
    return (struct outcome){join(binding, left.tested, right.tested),
                            join(binding, left.decided, right.decided)};
}

/* An escaped value is decoded into the scratch, where the next one overwrites it. */
static void write_item(struct example *example, struct buffer *item) {
    example->has_word = below(&example->rng, 2);
    buffer_add_format(item, "{\"text\":\"%s\"", example->has_word ? "A\\/b" : "a\\/c");
    for (int i = 0; i < FIELD_COUNT; i++) {
        example->values[i] = below(&example->rng, VALUE_COUNT + 1);
        example->is_known[i] = below(&example->rng, 3) > 0;
        bool is_escaped = below(&example->rng, 2);
        if (example->values[i] != ABSENT)
            buffer_add_format(item, is_escaped ? ",\"%c\":\"\\u003%d\"" : ",\"%c\":%d", 'a' + i,
                              example->values[i]);
    }
    buffer_add_text(item, "}");
}

static bool ask_example(void *context, const struct selector *selector, struct span *value) {
    const struct example *example = context;
    int field = selector->names[0] - 'a';
    int number = example->values[field];
    *value = number == ABSENT ? (struct span){0} : (struct span){&"012"[number], 1};
    return example->is_known[field];
}

START_TEST(tests_and_decisions_agree_with_three_valued_logic) {
    static const enum filter_verdict VERDICTS[] = {FILTER_NONE_PASS, FILTER_UNDECIDED,
                                                   FILTER_ALL_PASS};
    struct example example = {.rng = rng_keyed(&(riffle_seed){{1}}, 0, 0, 0, 0),
                              .where.allocator = &HEAP};
    struct buffer item = {.allocator = &HEAP};
    for (int i = 0; i < 10000; i++) {
        example.where.length = item.length = 0;
        write_item(&example, &item);
        struct outcome outcome = write_filter(&example, 4, BINDS_AS_OR);
        struct trial trial = trial_open(buffer_string(&example.where));
        enum match match = trial_test(&trial, buffer_string(&item));
        enum filter_verdict verdict =
            filter_decide(trial.tester, ask_example, &example, &trial.error);
        if (match != (outcome.tested == YES ? MATCH_YES : MATCH_NO) ||
            verdict != VERDICTS[outcome.decided])
            ck_abort_msg("%s on %s gave %d and %d", example.where.data, item.data, match, verdict);
        trial_close(&trial);
    }
    buffer_free(&example.where);
    buffer_free(&item);
}
END_TEST

static struct span random_text(struct rng *rng, const char *letters, int max_length, char *text) {
    int length = below(rng, max_length + 1);
    for (int i = 0; i < length; i++)
        text[i] = letters[below(rng, (int)strlen(letters))];
    text[length] = '\0';
    return span_of(text);
}

START_TEST(globs_agree_with_fnmatch) {
    struct rng rng = rng_keyed(&(riffle_seed){{2}}, 0, 0, 0, 0);
    char texts[2][MAX_TEXT_LENGTH + 1];
    for (int i = 0; i < 200000; i++) {
        struct span glob = random_text(&rng, "ab*?", 7, texts[0]);
        struct span text = random_text(&rng, "aab*", 9, texts[1]);
        if (glob_matches(glob, text) != (fnmatch(glob.data, text.data, 0) == 0))
            ck_abort_msg("%s on %s", glob.data, text.data);
    }
}
END_TEST

START_TEST(phrases_agree_with_fnmatch) {
    struct rng rng = rng_keyed(&(riffle_seed){{3}}, 0, 0, 0, 0);
    struct buffer folded[2] = {{.allocator = &HEAP}, {.allocator = &HEAP}};
    char texts[3][MAX_TEXT_LENGTH + 1];
    for (int i = 0; i < 100000; i++) {
        struct span phrase = random_text(&rng, "aAzZaAzZ@`{*", 8, texts[0]);
        struct span text = random_text(&rng, "aAzZaAzZ@`[{", MAX_TEXT_LENGTH, texts[1]);
        (void)snprintf(texts[2], sizeof texts[2], "*%.*s*", SPAN_ARGS(phrase));
        if (phrase_is_in(phrase_fold(phrase, &folded[0]), true, phrase_fold(text, &folded[1])) !=
            (fnmatch(texts[2], text.data, FNM_CASEFOLD) == 0))
            ck_abort_msg("%s in %s", phrase.data, text.data);
    }
    buffer_free(&folded[0]);
    buffer_free(&folded[1]);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, tests_and_decisions_agree_with_three_valued_logic);
    tcase_add_test(tests, globs_agree_with_fnmatch);
    tcase_add_test(tests, phrases_agree_with_fnmatch);
}
