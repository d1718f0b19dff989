/* Why a question found nothing: the field goes by another name, or the match is no pattern. */
#include "daemon/query/hints/diagnosis.h"
#include "daemon/query/hints/inspection.h"
#include "daemon/query/hints/name_tally.h"
#include "proto/field/level.h"
#include "proto/value/ascii.h"
#include "proto/value/quantity.h"

#include <stdio.h>

enum {
    INSPECTED_ITEMS = 64
};

/* A name as the user meant it, and as the items have it. */
struct field_guess {
    char name[sizeof "log." + SELECTOR_MAX_LENGTH];
    const riffle_item *item; /* one that has it, or NULL */
    struct span value;
};

/* Tries the name as it is, within the message that Docker has wrapped, and as one of any log. */
static bool guess_field(struct field_guess *guess, struct inspection *inspection,
                        struct span name) {
    static const char *const PREFIXES[] = {"", "log.", "@"};
    guess->item = NULL;
    for (size_t i = 0; i < COUNT_OF(PREFIXES) && !guess->item; i++) {
        (void)snprintf(guess->name, sizeof guess->name, "%s%.*s", PREFIXES[i], SPAN_ARGS(name));
        guess->item = inspection_find(inspection, guess->name, &guess->value);
    }
    return guess->item != NULL;
}

/* Absent fields */

/* /http/status becomes http.status, and @level becomes level. */
static void write_as_name(struct span field, char name[SELECTOR_MAX_LENGTH + 1]) {
    bool is_pointer = span_starts_with(field, "/");
    field = span_after(field, is_pointer || span_starts_with(field, "@"));
    memcpy(name, field.data, field.length);
    name[field.length] = '\0';
    for (char *slash = name; is_pointer && (slash = strchr(slash, '/'));)
        *slash = '.';
}

/* The name is wanted as `field`, or else within a filter. Returns false if the items have none. */
static bool offer_names(struct inspection *inspection, const char *wanted, bool is_field,
                        struct buffer *hint) {
    struct field_guess guess;
    if (wanted && guess_field(&guess, inspection, span_of(wanted))) {
        buffer_add_format(hint, is_field ? "; use `field=%s`" : "; use %s", guess.name);
        return true;
    }
    struct name_tally tally = {0};
    for (size_t i = 0; i < inspection->count; i++)
        name_tally_add(&tally, inspection->picks[i].item, &inspection->scratch);
    if (tally.count == 0)
        return false;
    buffer_add_text(hint, "; ");
    name_tally_offer(&tally, wanted, hint);
    return true;
}

static bool diagnose_absent_field(struct answer *answer, const struct draw *draw) {
    enum selector_kind kind = answer->query->selector->kind;
    bool is_name = kind != SELECTOR_POINTER && kind != SELECTOR_COLUMN;
    char wanted[SELECTOR_MAX_LENGTH + 1];
    write_as_name(buffer_span(&answer->query->fields->field), wanted);

    struct inspection inspection = inspection_open(answer, draw, INSPECTED_ITEMS);
    struct buffer *hint = answer_hint(answer);
    buffer_add_text(hint, "no examined item has this field");
    if (!is_name)
        buffer_add_text(hint, "; a JSON Pointer such as /status is for JSON, and a number counts "
                              "blank-separated columns from 1");
    if (!offer_names(&inspection, kind == SELECTOR_COLUMN ? NULL : wanted, true, hint) && is_name &&
        inspection.count > 0)
        buffer_add_text(hint, "; they have no names, so give a column's number, counting from 1, "
                              "or name a part with `parse`, as in `parse=took (?<ms>\\d+)`");
    inspection_hint_format(&inspection);
    return inspection_close(&inspection);
}

/* Matches */

struct written_comparison {
    struct span name; /* may be empty */
    struct span sign;
    struct span value;
};

static bool is_of_name(char byte) {
    return ascii_is_letter(byte) || ascii_is_digit(byte) || (byte != '\0' && strchr("_.-@", byte));
}

static bool is_of_sign(char byte) {
    return byte == '<' || byte == '>' || byte == '=' || byte == '!';
}

static bool is_space(char byte) {
    return byte == ' ';
}

static struct span take_run(struct span *text, bool (*is_of_class)(char)) {
    struct span run = {text->data, ascii_run(*text, 0, is_of_class)};
    *text = span_after(*text, run.length + ascii_run(*text, run.length, is_space));
    return run;
}

static struct written_comparison read_comparison(struct span match) {
    struct written_comparison comparison;
    comparison.name = take_run(&match, is_of_name);
    comparison.sign = take_run(&match, is_of_sign);
    comparison.value = match;
    return comparison;
}

static void hint_order(struct answer *answer, struct written_comparison comparison) {
    struct span field = comparison.name;
    if (field.length == 0)
        field =
            answer->query->selector ? buffer_span(&answer->query->fields->field) : span_of("NAME");
    buffer_add_format(
        answer_hint(answer),
        "`match` is a regular expression, and does not compare numbers; use `where=%.*s%.*s%.*s`",
        SPAN_ARGS(field), SPAN_ARGS(comparison.sign), SPAN_ARGS(comparison.value));
}

/* Whether the item spells the field as the match does, so that the match would have found it. */
static bool is_spelt_alike(const struct field_guess *guess, struct written_comparison comparison) {
    size_t length = (size_t)(comparison.value.data - comparison.name.data);
    const char *at = memmem(guess->item->data, guess->item->length, comparison.name.data, length);
    return at && at + length == guess->value.data;
}

static void hint_levels(struct answer *answer) {
    struct buffer *hint = answer_hint(answer);
    buffer_add_text(hint, "however a log spells it, @level is one of");
    for (enum item_level level = LEVEL_TRACE; level <= LEVEL_FATAL; level++)
        buffer_add_format(hint, "%s %.*s", level > LEVEL_TRACE ? "," : "",
                          SPAN_ARGS(level_text(level)));
}

static void hint_equality(struct inspection *inspection, struct written_comparison comparison) {
    struct field_guess guess;
    if (!guess_field(&guess, inspection, comparison.name) ||
        (!inspection->answer->query->selector && is_spelt_alike(&guess, comparison)))
        return;
    buffer_add_format(
        answer_hint(inspection->answer),
        "`match` is a regular expression, and knows no fields; use `where=%s%.*s%.*s`", guess.name,
        SPAN_ARGS(comparison.sign), SPAN_ARGS(comparison.value));
    if (text_equals(guess.name, "@level"))
        hint_levels(inspection->answer);
}

static void hint_comparison(struct inspection *inspection) {
    struct written_comparison comparison =
        read_comparison(buffer_span(&inspection->answer->query->fields->match));
    struct span sign = comparison.sign;
    if (span_is(sign, "=") || span_is(sign, "==") || span_is(sign, "!="))
        hint_equality(inspection, comparison);
    else if ((span_starts_with(sign, "<") || span_starts_with(sign, ">")) &&
             quantity_read(take_run(&(struct span){comparison.value.data, comparison.value.length},
                                    is_of_name),
                           &(struct quantity){0}))
        hint_order(inspection->answer, comparison);
}

static bool has_colours(struct inspection *inspection) {
    for (size_t i = 0; i < inspection->count; i++) {
        struct span text;
        if (selector_extract(inspection->answer->query->selector, inspection->picks[i].item,
                             &inspection->scratch, &text) &&
            memmem(text.data, text.length, "\033[", 2))
            return true;
    }
    return false;
}

static bool can_match_a_level(const struct query *query) {
    struct matcher *matcher = matcher_create(query->pattern, query->interrupt);
    bool can = !matcher;
    for (enum item_level level = LEVEL_TRACE; level <= LEVEL_FATAL && !can; level++)
        can = matcher_test(matcher, level_text(level), &(struct error){0}) != MATCH_NO;
    matcher_free(matcher);
    return can;
}

static bool diagnose_no_match(struct answer *answer, const struct draw *draw) {
    const struct selector *selector = answer->query->selector;
    if (selector && selector->kind == SELECTOR_LEVEL && !can_match_a_level(answer->query))
        hint_levels(answer);
    struct inspection inspection = inspection_open(answer, draw, INSPECTED_ITEMS);
    if (inspection.count > 0)
        hint_comparison(&inspection);
    if (has_colours(&inspection))
        buffer_add_text(answer_hint(answer),
                        "the items have terminal colours, whose codes a pattern sees as text; "
                        "names see through them, as in `field=@level` with `match=error`");
    if (inspection.layout == LAYOUT_CONTAINER && !selector)
        inspection_hint_format(&inspection);
    return inspection_close(&inspection);
}

/* Filters */

static bool any_has(const struct selector *selector, const riffle_pick *picks, size_t count,
                    struct selector_scratch *scratch) {
    struct span text;
    for (size_t i = 0; i < count; i++)
        if (selector_extract(selector, picks[i].item, scratch, &text))
            return true;
    return false;
}

static void hint_absent_term(struct inspection *inspection, const struct filter_field *field) {
    char wanted[SELECTOR_MAX_LENGTH + 1];
    write_as_name(span_of(field->name), wanted);
    struct buffer *hint = answer_hint(inspection->answer);
    buffer_add_format(hint, "no examined item has the field %s", field->name);
    if (!offer_names(inspection, wanted, false, hint))
        buffer_add_text(hint,
                        "; they have no names, so look for a word, or name a part with `parse`");
    inspection_hint_format(inspection);
}

static bool diagnose_where(struct answer *answer, const struct draw *draw, uint64_t absent,
                           bool found) {
    const struct filter *filter = answer->query->filter;
    struct inspection inspection = inspection_open(answer, draw, INSPECTED_ITEMS);
    size_t count = 0;
    const struct filter_field *fields = filter_fields(filter, &count);
    for (size_t i = 0; i < count; i++)
        if (absent >> i & 1)
            hint_absent_term(&inspection, &fields[i]);
    struct buffer reason = {.allocator = answer->arena->allocator};
    for (size_t i = 0; !found && i < inspection.count; i++) {
        if (filter_explain(filter, inspection.picks[i].item, &inspection.scratch, &reason)) {
            buffer_add_span(answer_hint(answer), buffer_span(&reason));
            break;
        }
    }
    buffer_free(&reason);
    return inspection_close(&inspection);
}

bool diagnose(struct answer *answer, const struct findings *findings) {
    const struct draw *draw =
        &(struct draw){.picks = findings->examples, .count = findings->example_count};
    bool found = findings->found > 0;
    const struct query *query = answer->query;
    if (draw->count == 0)
        return true;
    struct selector_scratch scratch =
        selector_scratch_open(answer->arena->allocator, &answer->examiner.context);
    bool has_field =
        !query->selector || any_has(query->selector, draw->picks, draw->count, &scratch);
    if (!selector_scratch_close(&scratch, answer->arena->error) ||
        (query->selector && has_field && !diagnose_column(answer, draw)))
        return false;
    if (!found && (!has_field ? !diagnose_absent_field(answer, draw)
                              : query->pattern && !diagnose_no_match(answer, draw)))
        return false;
    uint64_t absent = findings_absent_fields(findings, query);
    return !query->fields->where.data || (found && absent == 0) ||
           diagnose_where(answer, draw, absent, found);
}
