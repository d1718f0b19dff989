/* term = text [operator text | ["not"] "in" "(" text {"," text} ")"] */
#include "proto/field/ascii_scan.h"
#include "proto/filter/glob.h"
#include "proto/filter/parse.h"
#include "proto/filter/phrase.h"

/* Passes on an error of a part that knows nothing of its place. */
static bool refuse_part(const struct where_parser *parser, const struct lexeme *part,
                        const struct error *cause) {
    return cause->code == ERROR_NO_MEMORY
               ? error_no_memory(parser->lexer.error)
               : lexer_refuse(&parser->lexer, part->start, cause->message);
}

static bool add_field(struct where_parser *parser, const struct lexeme *name) {
    struct filter *filter = parser->filter;
    struct selector selector;
    struct error cause = {0};
    if (filter->field_count == WHERE_MAX_FIELDS)
        return lexer_refuse_excess(&parser->lexer, name->start, WHERE_MAX_FIELDS, "fields");
    if (!selector_parse(&selector, name->text, "the field", &cause))
        return refuse_part(parser, name, &cause);
    const char *kept_name = program_keep(filter, name->text, parser->lexer.error).data;
    struct selector *kept = kept_name ? allocator_alloc(filter->allocator, sizeof *kept) : NULL;
    if (!kept)
        return error_no_memory(parser->lexer.error);
    *kept = selector;
    filter->selectors[filter->field_count] = kept;
    filter->fields[filter->field_count++] = (struct filter_field){kept_name, kept};
    return true;
}

static bool set_field(struct where_parser *parser, const struct lexeme *name,
                      struct branch *branch) {
    const struct filter *filter = parser->filter;
    uint8_t field = 0;
    while (field < filter->field_count && !span_is(name->text, filter->fields[field].name))
        field++;
    if (field == filter->field_count && !add_field(parser, name))
        return false;
    branch->field = field;
    branch->term.selector = filter->fields[field].selector;
    return true;
}

static bool set_regex(struct where_parser *parser, const struct lexeme *value,
                      struct branch *branch) {
    struct filter *filter = parser->filter;
    struct error cause = {0};
    if (filter->regex_count == WHERE_MAX_REGEXES)
        return lexer_refuse_excess(&parser->lexer, value->start, WHERE_MAX_REGEXES,
                                   "regular expressions");
    struct pattern *regex =
        pattern_compile_for("the pattern after ~", value->text, filter->allocator, &cause);
    if (!regex)
        return refuse_part(parser, value, &cause);
    branch->regex = (uint8_t)filter->regex_count;
    filter->regexes[filter->regex_count++] = regex;
    return true;
}

/* Adds the term that goes from `start` to the last thing taken. */
static bool add_branch(struct where_parser *parser, const char *start, struct branch branch) {
    if (program_length(parser->filter) == WHERE_MAX_TERMS)
        return lexer_refuse_excess(&parser->lexer, start, WHERE_MAX_TERMS, "terms");
    branch.written = ascii_between(start, parser->lexer.taken_end);
    return program_add(parser->filter, branch, parser->lexer.error);
}

static bool add_phrase(struct where_parser *parser, const struct lexeme *phrase) {
    struct buffer *spare = &parser->filter->texts.spare;
    struct span folded = phrase_fold(phrase->text, spare);
    if (spare->failed)
        return error_no_memory(parser->lexer.error);
    struct term term = {.kind = TERM_PHRASE,
                        .accepts = RELATION_EQUAL,
                        .value = program_keep(parser->filter, folded, parser->lexer.error),
                        .is_quoted = phrase->is_quoted,
                        .may_be_escaped = phrase_may_be_escaped(folded)};
    return term.value.data && add_branch(parser, phrase->start, (struct branch){.term = term});
}

/* Completes a branch that has its field and its operator. */
static bool parse_value(struct where_parser *parser, const struct lexeme *name,
                        enum lexeme_role role, struct branch branch) {
    struct lexeme value;
    if (!lexer_take_text(&parser->lexer, role, &value))
        return false;
    branch.term.value = value.text;
    branch.term.is_quoted = value.is_quoted;
    if (branch.term.kind == TERM_REGEX)
        return set_regex(parser, &value, &branch) && add_branch(parser, name->start, branch);
    if (branch.term.kind == TERM_GLOB && value.text.length > GLOB_MAX_LENGTH)
        return lexer_refuse_excess(&parser->lexer, value.start, GLOB_MAX_LENGTH, "bytes in a glob");
    const char *problem = term_interpret(&branch.term);
    return problem ? lexer_refuse(&parser->lexer, value.start, problem)
                   : add_branch(parser, name->start, branch);
}

static bool parse_comparison(struct where_parser *parser, const struct lexeme *name) {
    struct where_lexer *lexer = &parser->lexer;
    const struct where_operator *operation = lexer_take_operator(lexer);
    if (!operation)
        return false;
    if (lexer->at > lexer->taken_end &&
        (lexer_sees(lexer, "and") || lexer_sees(lexer, "or") || lexer_sees(lexer, "not")))
        return lexer_refuse(lexer, lexer->at,
                            "a value is missing before this; if this is it, quote it");
    struct branch branch = {.term = {.kind = operation->kind, .accepts = operation->accepts}};
    return set_field(parser, name, &branch) &&
           parse_value(parser, name, operation->kind == TERM_REGEX ? LEXEME_REGEX : LEXEME_VALUE,
                       branch);
}

/* `in` is = joined by or, and `not in` is != joined by and. */
static bool parse_list(struct where_parser *parser, const struct lexeme *name, bool is_excluded) {
    struct where_lexer *lexer = &parser->lexer;
    size_t first = program_length(parser->filter);
    struct branch branch = {
        .term = {.kind = TERM_TEXT, .accepts = is_excluded ? RELATION_UNEQUAL : RELATION_EQUAL}};
    if (!lexer_take(lexer, "("))
        return lexer_refuse(lexer, lexer->at, "write a list as name in (a, b), or quote a phrase");
    if (!set_field(parser, name, &branch))
        return false;
    do {
        program_continue(parser->filter, first, is_excluded ? BRANCH_PASS : BRANCH_FAIL);
        if (!parse_value(parser, name, LEXEME_LISTED, branch))
            return false;
    } while (lexer_take(lexer, ","));
    return lexer_take(lexer, ")") ||
           lexer_refuse(lexer, lexer->at, "the list needs a comma or a ) here");
}

bool where_parse_term(struct where_parser *parser) {
    struct where_lexer *lexer = &parser->lexer;
    struct lexeme first;
    if (lexer_sees_operator(lexer))
        return lexer_refuse(lexer, lexer->at,
                            "a field must come before this, as in status>=500; to look for "
                            "it as text, quote it");
    if (!lexer_take_text(lexer, LEXEME_FIRST, &first))
        return false;
    if (lexer_sees_operator(lexer))
        return parse_comparison(parser, &first);
    struct where_lexer ahead = *lexer;
    bool is_excluded = lexer_take(&ahead, "not");
    if (!lexer_take(&ahead, "in") || !(lexer_sees(&ahead, "(") || lexer_sees(&ahead, "[")))
        return add_phrase(parser, &first);
    *lexer = ahead;
    return parse_list(parser, &first, is_excluded);
}
