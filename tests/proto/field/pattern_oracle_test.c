/*
 * Seeded patterns must get the answers of PCRE2's interpreter. The JIT's faults show only where the
 * parts of a pattern compete for the same characters, so each pattern is made of a few atoms, and
 * its subjects of the characters that those atoms match.
 */
#include "core/random/rng.h"
#include "proto/field/pattern.h"
#include "tests/proto/support/basics.h"
#include "tests/support/suite.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

enum {
    PATTERNS = 15000,
    SUBJECTS_PER_PATTERN = 40,
    ATOMS_PER_PATTERN = 4,
    MAX_DEPTH = 3,
    MAX_NODES = 40,
    MAX_SUBJECT_BYTES = 48,
    MAX_ORACLE_STEPS = 20000,
};

struct atom {
    const char *source;
    const char *examples[2];
};

static const struct atom COMMON_ATOMS[] = {
    {"a", {"a", "a"}},    {"b", {"b", "b"}},    {"c", {"c", "c"}},    {"ab", {"ab", "ab"}},
    {".", {"a", "é"}},    {"\\w", {"a", "b"}},  {"\\s", {" ", "\n"}}, {"\\d", {"0", "0"}},
    {"[ab]", {"a", "b"}}, {"[^a]", {"b", "é"}}, {"\\S", {"a", "0"}},  {"[a-c]", {"b", "c"}},
};

static const struct atom RARE_ATOMS[] = {
    {"A", {"A", "a"}},         {"é", {"é", "É"}},        {"k", {"k", "\u212a"}},
    {"\u017f", {"s", "S"}},    {"😀", {"😀", "😀"}},        {"abca", {"abca", "abc"}},
    {" ", {" ", " "}},         {"\\n", {"\n", "\n"}},    {"\\R", {"\r\n", "\n"}},
    {"\\X", {"a", "e\u0301"}}, {"\\h", {" ", "\u00a0"}}, {"\\V", {"a", "中"}},
    {"\\W", {" ", "é"}},       {"\\D", {"a", "😀"}},      {"\\N", {"a", "\r"}},
    {"\\pL", {"a", "中"}},     {"\\P{Ll}", {"A", "0"}},  {"\\p{Any}", {"a", "\n"}},
    {"[^é]", {"a", "É"}},      {"[aé中]", {"é", "中"}},  {"[^ab]", {"c", "中"}},
    {"[Aa]", {"A", "a"}},      {"[\\s\\S]", {"a", "é"}}, {"[^\\s\\S]", {"a", ""}},
    {"[(|]", {"(", "|"}},      {"[])]", {"]", ")"}},     {"\\)", {")", ")"}},
    {"\\Q)|\\E", {")|", ""}},  {"\\1", {"a", "b"}},      {"\\2", {"ab", ""}},
    {"(?i)a", {"a", "A"}},     {"[\\pL0]", {"é", "0"}},  {"\\|", {"|", "|"}},
};

static const char *const ANCHORS[] = {"^", "$", "\\b", "\\B", "\\A", "\\z", "\\Z", "\\G", "\\K"};
static const char *const OPTIONS[] = {"(?i)", "(?i)", "(?s)", "(?m)", "(?U)", "(?x)", "(*UCP)"};
static const char *const GROUPS[] = {"(", "(", "(", "(?:", "(?:", "(?:", "(?i:", "(?|"};
static const char *const LOOKAROUNDS[] = {"(?=", "(?!", "(?<=", "(?<!", "(?*", "(?<*"};

struct repeat {
    const char *source;
    unsigned min, max; /* of the copies in an example; one too many tests the upper bound */
};

static const struct repeat ONCE = {"", 1, 1};
static const struct repeat USUAL_REPEATS[] = {{"*", 0, 0}, {"*", 0, 1}, {"+", 1, 1}};
static const struct repeat REPEATS[] = {
    {"*", 0, 3},     {"+", 1, 3},     {"?", 0, 1},     {"?", 0, 2},
    {"{2}", 2, 2},   {"{3}", 3, 3},   {"{0}", 0, 0},   {"{0,2}", 0, 3},
    {"{1,3}", 1, 4}, {"{0,3}", 0, 4}, {"{2,4}", 2, 5}, {"{2,}", 2, 4},
};

/* An atom, or else a sequence of nodes, or a group of alternative sequences. */
struct node {
    const struct atom *atom;
    const struct repeat *repeat;
    bool is_group;
    size_t child_count;
    const struct node *children[5];
};

struct generator {
    struct rng rng;
    const struct atom *atoms[ATOMS_PER_PATTERN];
    uint64_t repeat_odds; /* one atom in so many is repeated */
    uint64_t group_odds;
    struct node nodes[2 * MAX_NODES];
    size_t node_count;
    struct buffer source;
    struct buffer subject;
};

#define ANY_OF(generator, array) (array)[rng_below(&(generator)->rng, COUNT_OF(array))]

static bool one_in(struct generator *generator, uint64_t times) {
    return rng_below(&generator->rng, times) == 0;
}

static struct node *new_node(struct generator *generator) {
    REQUIRE(generator->node_count < COUNT_OF(generator->nodes));
    struct node *node = &generator->nodes[generator->node_count++];
    *node = (struct node){.repeat = &ONCE};
    return node;
}

static void add_repeat(struct generator *generator, struct node *node) {
    static const char *const MODES[] = {"", "", "", "", "", "", "?", "?", "+"};
    node->repeat =
        one_in(generator, 2) ? &ANY_OF(generator, USUAL_REPEATS) : &ANY_OF(generator, REPEATS);
    buffer_add_text(&generator->source, node->repeat->source);
    buffer_add_text(&generator->source, ANY_OF(generator, MODES));
}

static struct node *add_alternatives(struct generator *generator, int depth);

/* NOLINTNEXTLINE(misc-no-recursion): it ends at MAX_DEPTH */
static struct node *add_item(struct generator *generator, int depth) {
    if (one_in(generator, 12))
        buffer_add_text(&generator->source, ANY_OF(generator, ANCHORS));
    if (depth == MAX_DEPTH || !one_in(generator, generator->group_odds + 2 * (uint64_t)depth)) {
        struct node *node = new_node(generator);
        node->atom = ANY_OF(generator, generator->atoms);
        buffer_add_text(&generator->source, node->atom->source);
        if (one_in(generator, generator->repeat_odds))
            add_repeat(generator, node);
        return node;
    }
    buffer_add_text(&generator->source, one_in(generator, 6) ? ANY_OF(generator, LOOKAROUNDS)
                                                             : ANY_OF(generator, GROUPS));
    struct node *group = add_alternatives(generator, depth + 1);
    buffer_add_text(&generator->source, ")");
    if (one_in(generator, 2 * generator->repeat_odds))
        add_repeat(generator, group);
    return group;
}

/* NOLINTNEXTLINE(misc-no-recursion): it ends at MAX_DEPTH */
static struct node *add_sequence(struct generator *generator, int depth) {
    struct node *sequence = new_node(generator);
    uint64_t count = depth == 0 ? 2 + rng_below(&generator->rng, 4)
                                : rng_below(&generator->rng, 2 + generator->group_odds / 2);
    while (sequence->child_count < count && generator->node_count < MAX_NODES)
        sequence->children[sequence->child_count++] = add_item(generator, depth);
    return sequence;
}

/* NOLINTNEXTLINE(misc-no-recursion): it ends at MAX_DEPTH */
static struct node *add_alternatives(struct generator *generator, int depth) {
    struct node *group = new_node(generator);
    group->is_group = true;
    do {
        buffer_add_text(&generator->source, group->child_count > 0 ? "|" : "");
        group->children[group->child_count++] = add_sequence(generator, depth);
    } while (group->child_count < 3 && one_in(generator, depth == 0 ? 6 : 2));
    return group;
}

static const struct node *generate_pattern(struct generator *generator) {
    generator->node_count = generator->source.length = 0;
    for (size_t i = 0; i < ATOMS_PER_PATTERN; i++)
        generator->atoms[i] = one_in(generator, 4) ? &ANY_OF(generator, RARE_ATOMS)
                                                   : &ANY_OF(generator, COMMON_ATOMS);
    for (uint64_t i = rng_below(&generator->rng, ATOMS_PER_PATTERN); i > 0; i--)
        generator->atoms[i] = generator->atoms[rng_below(&generator->rng, i + 1)];
    generator->repeat_odds = 1 + rng_below(&generator->rng, 4);
    generator->group_odds = 2 + rng_below(&generator->rng, 3);
    while (one_in(generator, 4))
        buffer_add_text(&generator->source, ANY_OF(generator, OPTIONS));
    return add_alternatives(generator, 0);
}

static void add_noise(struct generator *generator, uint64_t most) {
    for (uint64_t count = rng_below(&generator->rng, most + 1); count > 0; count--) {
        const struct atom *atom = ANY_OF(generator, generator->atoms);
        buffer_add_text(&generator->subject, ANY_OF(generator, atom->examples));
    }
}

/* Adds text that the node matches, or nearly does. */
/* NOLINTNEXTLINE(misc-no-recursion): it ends at MAX_DEPTH */
static void add_example(struct generator *generator, const struct node *node) {
    const struct repeat *repeat = node->repeat;
    uint64_t copies = repeat->min + rng_below(&generator->rng, repeat->max - repeat->min + 1);
    for (; copies > 0 && generator->subject.length < MAX_SUBJECT_BYTES; copies--) {
        if (node->atom)
            buffer_add_text(&generator->subject, ANY_OF(generator, node->atom->examples));
        else if (node->is_group)
            add_example(generator, node->children[rng_below(&generator->rng, node->child_count)]);
        else
            for (size_t i = 0; i < node->child_count; i++)
                if (!one_in(generator, 12))
                    add_example(generator, node->children[i]);
    }
}

static const char *generate_subject(struct generator *generator, const struct node *root) {
    generator->subject.length = 0;
    if (one_in(generator, 3)) {
        add_noise(generator, 5);
    } else {
        add_noise(generator, one_in(generator, 8) ? 20 : 1);
        add_example(generator, root);
        add_noise(generator, 1);
    }
    return buffer_string(&generator->subject);
}

/* The interpreter, with a limit so that a runaway pattern takes little time. */
static enum match interpret(const pcre2_code *code, const char *subject) {
    pcre2_match_data *data = pcre2_match_data_create(1, NULL);
    pcre2_match_context *context = pcre2_match_context_create(NULL);
    REQUIRE(data && context);
    pcre2_set_match_limit(context, MAX_ORACLE_STEPS);
    int status = pcre2_match(code, (PCRE2_SPTR)subject, strlen(subject), 0, 0, data, context);
    pcre2_match_context_free(context);
    pcre2_match_data_free(data);
    if (status >= 0)
        return MATCH_YES;
    return status == PCRE2_ERROR_NOMATCH ? MATCH_NO : MATCH_FAILED;
}

/* Returns how many subjects it compared, which is none if the pattern is not valid. */
static size_t compare_one_pattern(struct generator *generator) {
    const struct node *root = generate_pattern(generator);
    const char *source = buffer_string(&generator->source);
    pcre2_code *code =
        pcre2_compile((PCRE2_SPTR)source, strlen(source), PCRE2_UTF, &(int){0}, &(size_t){0}, NULL);
    if (!code)
        return 0;
    struct error error = {0};
    struct pattern *pattern = pattern_compile(span_of(source), &HEAP, &error);
    struct matcher *matcher = pattern ? matcher_create(pattern, NULL) : NULL;
    if (!matcher)
        ck_abort_msg("%s: %s", source, error.message);
    size_t compared = 0;
    for (; compared < SUBJECTS_PER_PATTERN; compared++) {
        const char *subject = generate_subject(generator, root);
        enum match expected = interpret(code, subject);
        if (expected == MATCH_FAILED)
            break;
        if (matcher_test(matcher, span_of(subject), &error) != expected)
            ck_abort_msg("%s should %smatch \"%s\" %s", source, expected == MATCH_NO ? "not " : "",
                         subject, error.message);
    }
    matcher_free(matcher);
    pattern_free(pattern);
    pcre2_code_free(code);
    return compared;
}

START_TEST(answers_are_the_interpreter_s) {
    riffle_seed seed = riffle_seed_from((uint64_t)_i);
    struct generator generator = {
        .rng = rng_keyed(&seed, 0, 0, 0, 0), .source.allocator = &HEAP, .subject.allocator = &HEAP};
    size_t compared = 0;
    for (size_t i = 0; i < PATTERNS; i++)
        compared += compare_one_pattern(&generator);
    ck_assert_uint_gt(compared, PATTERNS * SUBJECTS_PER_PATTERN / 2);
    buffer_free(&generator.source);
    buffer_free(&generator.subject);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, answers_are_the_interpreter_s, 0, 4);
}
