/*
 * Likely reasons why nothing passed. Each function writes one and returns true,
 * or writes nothing.
 */
#include "proto/field/ascii_scan.h"
#include "proto/filter/glob.h"
#include "proto/filter/lexer.h"
#include "proto/filter/phrase.h"
#include "proto/filter/program.h"

#include <strings.h>

/* A term that an item did not satisfy. */
struct failed_term {
    const struct term *term;
    const char *name;
    struct span field; /* the item's value */
    struct buffer *hint;
};

static const char ADVICE_ON_CASE[] = "case matters, except in @level and after ~(?i)";
static const char ADVICE_ON_LEVELS[] = "@level knows all the ways to write a level";

static bool contains(struct span text, const char *part) {
    return phrase_is_in(span_of(part), false, text);
}

static bool equals_in_any_case(struct span a, struct span b) {
    return a.length == b.length && strncasecmp(a.data, b.data, a.length) == 0;
}

/* Starts a hint with what the item has. */
static bool advise(const struct failed_term *failed, const char *advice) {
    struct span shown = lexer_excerpt(failed->field);
    buffer_add_format(failed->hint, "%s has values such as \"%.*s%s\"; %s", failed->name,
                      SPAN_ARGS(shown), shown.length < failed->field.length ? "..." : "", advice);
    return true;
}

static bool explain_number(const struct failed_term *failed) {
    struct quantity wanted = failed->term->number;
    struct quantity found;
    if (!quantity_read(failed->field, &found))
        return !span_is(failed->field, "-") && !span_is(failed->field, "null") &&
               failed->field.length > 0 &&
               advise(failed, "that is not a number, so compare it as text, with : or ~");
    if (quantity_fits(found, wanted.dimension) || quantity_fits(wanted, found.dimension))
        return false;
    if (found.dimension == DIMENSION_NONE)
        return advise(failed, "they have no unit, so compare them with a plain number");
    return advise(failed, found.dimension == DIMENSION_TIME
                              ? "compare them with a time, such as 500ms or 1.5s"
                              : "compare them with a size, such as 500B or 2MB");
}

static bool is_network(struct span text) {
    return ascii_is_digit(ascii_at(text, 0)) && glob_matches(span_of("*.*.*.*/*"), text);
}

/* For = and : on text. */
static bool explain_text(const struct failed_term *failed) {
    const struct term *term = failed->term;
    struct quantity number;
    if (equals_in_any_case(term->value, failed->field))
        return advise(failed, ADVICE_ON_CASE);
    if (term->kind == TERM_TEXT && term->value.length <= GLOB_MAX_LENGTH &&
        glob_matches(term->value, failed->field))
        return advise(failed, "* and ? are wildcards only after a colon, as in path:/api/*");
    if (term->kind == TERM_TEXT && quantity_read(failed->field, &number))
        return !quantity_read(term->value, &number) &&
               advise(failed, "compare them with a number, and write a range as two terms");
    if (term->value.length > 0 && phrase_is_in(term->value, term->kind == TERM_GLOB, failed->field))
        return advise(failed, "the whole value must match, so for a part write a glob such as "
                              "msg:*part*, and quote a value that has spaces");
    if (is_network(term->value))
        return advise(failed, "for a network, write a glob such as client:10.1.*");
    if (level_of_word(term->value) != LEVEL_NONE &&
        level_of_word(term->value) == level_of_word(failed->field))
        return advise(failed, ADVICE_ON_LEVELS);
    return false;
}

static bool explain_glob(const struct failed_term *failed) {
    struct buffer glob = {.allocator = failed->hint->allocator};
    struct buffer field = glob;
    bool fits =
        glob_matches(phrase_fold(failed->term->value, &glob), phrase_fold(failed->field, &field)) &&
        !glob.failed && !field.failed;
    buffer_free(&glob);
    buffer_free(&field);
    return fits ? advise(failed, ADVICE_ON_CASE) : explain_text(failed);
}

static bool explain_value(const struct failed_term *failed) {
    const struct term *term = failed->term;
    if (term->kind == TERM_REGEX)
        return span_starts_with(term->value, "/") && contains(span_after(term->value, 1), "/") &&
               !contains(failed->field, "/") &&
               advise(failed, "write a regular expression without slashes round it");
    if (term_holds(term, failed->field))
        return false;
    if (term->kind == TERM_NUMBER)
        return explain_number(failed);
    if (term->kind == TERM_LEVEL)
        return level_of_word(failed->field) == LEVEL_NONE && advise(failed, ADVICE_ON_LEVELS);
    if (term->kind == TERM_GLOB)
        return explain_glob(failed);
    if (term_asks_order(term))
        return ascii_has_shape(term->value, "0000-00") &&
               !ascii_has_shape(failed->field, "0000-00") &&
               advise(failed,
                      "text compares byte by byte, so for a range of time give since and until");
    return term->kind == TERM_TEXT && term->accepts == RELATION_EQUAL && explain_text(failed);
}

/* As when localhost:5432 was meant as a word. */
static bool explain_absence(const struct branch *branch, struct span text, struct buffer *hint) {
    if (!phrase_is_in(branch->written, false, text))
        return false;
    buffer_add_format(hint, "%.*s was read as a field and a value; to look for that text, quote it",
                      SPAN_ARGS(branch->written));
    return true;
}

static bool explain_comparison(const struct filter *filter, const struct branch *branch,
                               riffle_item item, struct selector_scratch *scratch,
                               struct buffer *hint) {
    struct failed_term failed = {&branch->term, filter->fields[branch->field].name, .hint = hint};
    if (selector_extract(branch->term.selector, item, scratch, &failed.field))
        return explain_value(&failed);
    struct span text;
    return selector_extract(NULL, item, scratch, &text) && explain_absence(branch, text, hint);
}

static bool is_foreign_operator(struct span word) {
    static const char *const WORDS[] = {"between", "contains", "endswith",   "eq", "exists", "ge",
                                        "gt",      "ilike",    "in",         "is", "le",     "like",
                                        "lt",      "matches",  "startswith", "ne", "where"};
    for (size_t i = 0; i < COUNT_OF(WORDS); i++)
        if (span_is(word, WORDS[i]))
            return true;
    return false;
}

static const char *advice_on_phrase(const struct term *term) {
    struct span text = term->value;
    if (term->is_quoted && (contains(text, "=") || contains(text, ">") || contains(text, "<")))
        return "to compare a field, leave out the quotes";
    if (term->is_quoted)
        return contains(text, "*") ? "* is a wildcard only outside quotes" : NULL;
    if (term_is_status_class(text))
        return "for a class of status, write @status=5xx or the like";
    if (is_foreign_operator(text))
        return "the operators are = != < <= > >= : ~ and in (a, b), as in msg:*part* or user:*";
    if (contains(text, ".*") || contains(text, "\\") || contains(text, "^") || contains(text, "~"))
        return "for a regular expression, give match, or write msg~\"timed? out\"";
    if (ascii_has_shape(span_after(text, ascii_run(text, 0, ascii_is_digit)), ":"))
        return "compare a column with =, as in 9=500, and give a range of time as since and until";
    return NULL;
}

static bool explain_phrase(const struct branch *branch, struct buffer *hint) {
    const char *advice = advice_on_phrase(&branch->term);
    if (advice)
        buffer_add_format(hint, "%.*s was looked for as text; %s", SPAN_ARGS(branch->written),
                          advice);
    return advice != NULL;
}

static bool asks_one_value(const struct branch *branch) {
    enum term_kind kind = branch->term.kind;
    return !branch->is_negated && branch->term.accepts == RELATION_EQUAL && kind != TERM_PHRASE &&
           kind != TERM_REGEX && kind != TERM_GLOB;
}

/* As in host=a and host=b. */
static bool explain_conflict(const struct filter *filter, const struct branch *branch,
                             struct buffer *hint) {
    if (!asks_one_value(branch) || branch->next[true] >= BRANCH_PASS)
        return false;
    const struct branch *next = program_branch(filter, branch->next[true]);
    if (!asks_one_value(next) || next->field != branch->field ||
        term_holds(&next->term, branch->term.value) || term_holds(&branch->term, next->term.value))
        return false;
    buffer_add_format(hint, "%s cannot have two values at once; for either, join them with or",
                      filter->fields[branch->field].name);
    return true;
}

/* What the item shows comes before what is only suspect in the filter's own text. */
bool filter_explain(const struct filter *filter, riffle_item item, struct selector_scratch *scratch,
                    struct buffer *hint) {
    size_t count = program_length(filter) - (filter->match != NULL);
    for (size_t i = 0; i < count; i++) {
        const struct branch *branch = program_branch(filter, i);
        if (!branch->is_negated && branch->term.kind != TERM_PHRASE &&
            explain_comparison(filter, branch, item, scratch, hint))
            return true;
    }
    for (size_t i = 0; i < count; i++) {
        const struct branch *branch = program_branch(filter, i);
        if (branch->term.kind == TERM_PHRASE ? !branch->is_negated && explain_phrase(branch, hint)
                                             : explain_conflict(filter, branch, hint))
            return true;
    }
    return false;
}
