/* Follows a filter's branches. An item is read only as far as the terms on its way need. */
#include "proto/filter/phrase.h"
#include "proto/filter/program.h"

enum {
    BYTES_PER_INTERRUPT_CHECK = 256 * 1024,
    BYTES_PER_TERM = 64, /* added to an item's length, since even an empty one takes time */
};

enum folding {
    FOLDING_AS_WRITTEN,
    FOLDING_UNESCAPED,
    FOLDING_COUNT,
};

/* The item under test, and which of the tester's texts were made from it. */
struct filter_subject {
    riffle_item item;
    struct selector_scratch *scratch;
    uint64_t known_fields;
    uint64_t lasting_fields; /* those that do not borrow from the scratch */
    bool is_folded[FOLDING_COUNT];
};

struct filter_tester {
    const struct filter *filter;
    const struct interrupt *interrupt;
    size_t unchecked_bytes;
    struct matcher *matchers[WHERE_MAX_REGEXES + 1];
    struct span values[WHERE_MAX_FIELDS + 1];
    struct buffer folded[FOLDING_COUNT];
    struct buffer unescaped;
};

void filter_tester_free(struct filter_tester *tester) {
    if (!tester)
        return;
    for (size_t i = 0; i < COUNT_OF(tester->matchers); i++)
        matcher_free(tester->matchers[i]);
    for (size_t i = 0; i < FOLDING_COUNT; i++)
        buffer_free(&tester->folded[i]);
    buffer_free(&tester->unescaped);
    allocator_free(tester->filter->allocator, tester, sizeof *tester);
}

struct filter_tester *filter_tester_create(const struct filter *filter,
                                           const struct interrupt *interrupt) {
    struct filter_tester *tester = allocator_alloc(filter->allocator, sizeof *tester);
    if (!tester)
        return NULL;
    struct buffer empty = {.allocator = filter->allocator};
    *tester = (struct filter_tester){
        .filter = filter, .interrupt = interrupt, .folded = {empty, empty}, .unescaped = empty};
    for (size_t i = 0; i <= filter->regex_count; i++) {
        const struct pattern *regex = i < filter->regex_count ? filter->regexes[i] : filter->match;
        if (regex && !(tester->matchers[i] = matcher_create(regex, interrupt))) {
            filter_tester_free(tester);
            return NULL;
        }
    }
    return tester;
}

static inline bool is_within(struct span text, riffle_item item) {
    return (uintptr_t)text.data - (uintptr_t)item.data < item.length;
}

/* Its data is NULL if the field is absent. */
static inline struct span read_field(struct filter_tester *tester, const struct branch *branch,
                                     struct filter_subject *subject) {
    uint64_t bit = UINT64_C(1) << branch->field;
    struct span *value = &tester->values[branch->field];
    if (subject->known_fields & bit)
        return *value;
    if (!selector_extract(branch->term.selector, subject->item, subject->scratch, value))
        *value = (struct span){0};
    if (!value->data || is_within(*value, subject->item))
        subject->lasting_fields |= bit;
    subject->known_fields = subject->lasting_fields | bit;
    return *value;
}

static struct span read_folded(struct filter_tester *tester, enum folding folding,
                               struct filter_subject *subject) {
    if (subject->is_folded[folding])
        return buffer_span(&tester->folded[folding]);
    struct span text = span_of("");
    selector_extract(NULL, subject->item, subject->scratch, &text);
    subject->known_fields = subject->lasting_fields;
    subject->is_folded[folding] = true;
    if (folding == FOLDING_UNESCAPED)
        text = phrase_unescape(text, &tester->unescaped);
    return phrase_fold(text, &tester->folded[folding]);
}

static enum match test_phrase(struct filter_tester *tester, const struct term *term,
                              struct filter_subject *subject, struct error *error) {
    struct span text = read_folded(tester, FOLDING_AS_WRITTEN, subject);
    bool found = phrase_is_in(term->value, !term->is_quoted, text);
    if (!found && term->may_be_escaped && memchr(text.data, '\\', text.length))
        found = phrase_is_in(term->value, !term->is_quoted,
                             read_folded(tester, FOLDING_UNESCAPED, subject));
    if (tester->folded[FOLDING_AS_WRITTEN].failed || tester->folded[FOLDING_UNESCAPED].failed ||
        tester->unescaped.failed) {
        error_no_memory(error);
        return MATCH_FAILED;
    }
    return found ? MATCH_YES : MATCH_NO;
}

/* Items and groups of items are both judged here, so the two cannot disagree. */
static inline enum match test_value(struct filter_tester *tester, const struct branch *branch,
                                    struct span value, struct error *error) {
    if (!value.data)
        return MATCH_NO;
    if (branch->term.kind != TERM_REGEX)
        return term_holds(&branch->term, value) ? MATCH_YES : MATCH_NO;
    enum match match = matcher_test(tester->matchers[branch->regex], value, error);
    if (match == MATCH_FAILED || branch->term.accepts == RELATION_EQUAL)
        return match;
    return match == MATCH_YES ? MATCH_NO : MATCH_YES;
}

static inline bool may_go_on(struct filter_tester *tester, size_t length, struct error *error) {
    tester->unchecked_bytes += length + BYTES_PER_TERM;
    if (tester->unchecked_bytes < BYTES_PER_INTERRUPT_CHECK)
        return true;
    tester->unchecked_bytes = 0;
    return interrupt_check(tester->interrupt, error);
}

static size_t first_branch(const struct filter *filter) {
    return program_length(filter) > 0 ? 0 : BRANCH_PASS;
}

static enum match follow_branches(struct filter_tester *tester, riffle_item item,
                                  struct selector_scratch *scratch, struct error *error) {
    struct filter_subject subject = {.item = item, .scratch = scratch};
    size_t at = first_branch(tester->filter);
    while (at < BRANCH_PASS) {
        const struct branch *branch = program_branch(tester->filter, at);
        if (!may_go_on(tester, item.length, error))
            return MATCH_FAILED;
        enum match match =
            branch->term.kind == TERM_PHRASE
                ? test_phrase(tester, &branch->term, &subject, error)
                : test_value(tester, branch, read_field(tester, branch, &subject), error);
        if (match == MATCH_FAILED)
            return MATCH_FAILED;
        at = branch->next[match == MATCH_YES];
    }
    return at == BRANCH_PASS ? MATCH_YES : MATCH_NO;
}

/* A lone `match` skips the bookkeeping, since its matcher checks the interrupt itself. */
enum match filter_test(struct filter_tester *tester, riffle_item item,
                       struct selector_scratch *scratch, struct error *error) {
    const struct filter *filter = tester->filter;
    if (!filter->match || program_length(filter) > 1)
        return follow_branches(tester, item, scratch, error);
    struct span text;
    return selector_extract(program_branch(filter, 0)->term.selector, item, scratch, &text)
               ? matcher_test(tester->matchers[0], text, error)
               : MATCH_NO;
}

/* Takes both ways from a term that the oracle cannot settle, and sees which exits are reached. */
enum filter_verdict filter_decide(struct filter_tester *tester, field_oracle *oracle, void *context,
                                  struct error *error) {
    bool is_reached[BRANCH_FAIL + 1] = {false};
    is_reached[first_branch(tester->filter)] = true;
    for (size_t i = 0; i < program_length(tester->filter); i++) {
        const struct branch *branch = program_branch(tester->filter, i);
        struct span value = {0};
        if (!is_reached[i])
            continue;
        if (!branch->term.selector || !oracle(context, branch->term.selector, &value)) {
            is_reached[branch->next[false]] = is_reached[branch->next[true]] = true;
            continue;
        }
        enum match match = test_value(tester, branch, value, error);
        if (match == MATCH_FAILED)
            return FILTER_UNDECIDED;
        is_reached[branch->next[match == MATCH_YES]] = true;
    }
    if (is_reached[BRANCH_PASS] && is_reached[BRANCH_FAIL])
        return FILTER_UNDECIDED;
    return is_reached[BRANCH_PASS] ? FILTER_ALL_PASS : FILTER_NONE_PASS;
}
