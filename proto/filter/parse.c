/*
 *     any    = all {("or" | "||") all}
 *     all    = factor {["and" | "&&"] factor}
 *     factor = {"not" | "!"} ("(" any ")" | term)
 */
#include "proto/filter/parse.h"

#include "proto/field/ascii_scan.h"

static bool sees_and(const struct where_lexer *lexer) {
    return lexer_sees(lexer, "and") || lexer_sees(lexer, "&&");
}

static bool sees_end_of_all(const struct where_lexer *lexer) {
    return lexer_is_done(lexer) || lexer_sees(lexer, ")") || lexer_sees(lexer, "or") ||
           lexer_sees(lexer, "||");
}

static bool is_word(const struct branch *branch) {
    return branch->term.kind == TERM_PHRASE && !branch->term.is_quoted;
}

/* For two terms side by side, which may have been meant as one: file not found, or took>1 s. */
static bool check_neighbours(const struct where_parser *parser, size_t index) {
    const struct branch *left = program_branch(parser->filter, index - 1);
    const struct branch *right = program_branch(parser->filter, index);
    if (!is_word(right))
        return true;
    struct where_lexer between = parser->lexer;
    between.at = ascii_skip_blanks(ascii_end(left->written), right->written.data);
    if (is_word(left) && lexer_take(&between, "not") && between.at == right->written.data)
        return lexer_refuse(&parser->lexer, left->written.data,
                            "this can be read in two ways; quote it if it is a phrase, or write "
                            "and not");
    struct quantity joined;
    if (left->term.kind == TERM_NUMBER && !left->term.is_quoted &&
        quantity_read(ascii_between(left->term.value.data, ascii_end(right->written)), &joined))
        return lexer_refuse(&parser->lexer, left->term.value.data,
                            "write a unit with no space before it; if it is a word to look for, "
                            "write and before it");
    return true;
}

/* In status=500 or 502, the second number would be found anywhere in an item. */
static bool check_alternative(const struct where_parser *parser, size_t index) {
    const struct branch *left = program_branch(parser->filter, index - 1);
    const struct branch *right = program_branch(parser->filter, index);
    bool is_lone_number =
        is_word(right) && (ascii_is_number(right->written) || term_is_status_class(right->written));
    return !is_lone_number ||
           (left->term.kind != TERM_NUMBER && left->term.kind != TERM_STATUS_CLASS) ||
           lexer_refuse(&parser->lexer, right->written.data,
                        "for one of several values, write name in (a, b); to look for this "
                        "anywhere in an item, quote it");
}

// NOLINTBEGIN(misc-no-recursion): parse_group() limits the depth
static bool parse_any(struct where_parser *parser);

static bool parse_group(struct where_parser *parser) {
    const char *start = parser->lexer.at;
    if (++parser->depth > WHERE_MAX_DEPTH)
        return lexer_refuse_excess(&parser->lexer, start, WHERE_MAX_DEPTH, "levels of parentheses");
    lexer_take(&parser->lexer, "(");
    if (!parse_any(parser))
        return false;
    parser->depth--;
    return lexer_take(&parser->lexer, ")") ||
           lexer_refuse(&parser->lexer, start, "this ( is not closed");
}

static bool parse_factor(struct where_parser *parser) {
    struct where_lexer *lexer = &parser->lexer;
    size_t first = program_length(parser->filter);
    bool is_negated = false;
    while (lexer_take(lexer, "not") || (!lexer_sees_operator(lexer) && lexer_take(lexer, "!")))
        is_negated = !is_negated;
    if (sees_end_of_all(lexer) || sees_and(lexer))
        return lexer_refuse(lexer, lexer->at,
                            "a term is missing, such as status>=500 or a word; to look for "
                            "and, or or not, quote it");
    if (!(lexer_sees(lexer, "(") ? parse_group(parser) : where_parse_term(parser)))
        return false;
    if (is_negated)
        program_negate(parser->filter, first);
    return true;
}

static bool parse_all(struct where_parser *parser) {
    size_t first = program_length(parser->filter);
    if (!parse_factor(parser))
        return false;
    while (!sees_end_of_all(&parser->lexer)) {
        size_t next = program_length(parser->filter);
        (void)(lexer_take(&parser->lexer, "and") || lexer_take(&parser->lexer, "&&"));
        program_continue(parser->filter, first, BRANCH_PASS);
        if (!parse_factor(parser) || !check_neighbours(parser, next))
            return false;
    }
    return true;
}

static bool parse_any(struct where_parser *parser) {
    size_t first = program_length(parser->filter);
    do {
        size_t next = program_length(parser->filter);
        program_continue(parser->filter, first, BRANCH_FAIL);
        if (!parse_all(parser) || (next > first && !check_alternative(parser, next)))
            return false;
    } while (lexer_take(&parser->lexer, "or") || lexer_take(&parser->lexer, "||"));
    return true;
}
// NOLINTEND(misc-no-recursion)

bool where_parse(struct filter *filter, struct span where, struct error *error) {
    if (where.length > WHERE_MAX_LENGTH)
        return error_set(error, ERROR_TOO_LARGE, "where may be at most %d bytes long",
                         WHERE_MAX_LENGTH);
    struct where_parser parser = {.lexer = {.source = program_keep(filter, where, error),
                                            .texts = &filter->texts,
                                            .error = error},
                                  .filter = filter};
    if (!parser.lexer.source.data || !lexer_begin(&parser.lexer))
        return false;
    if (lexer_is_done(&parser.lexer))
        return true;
    return parse_any(&parser) &&
           (lexer_is_done(&parser.lexer) ||
            lexer_refuse(&parser.lexer, parser.lexer.at, "this ) closes nothing"));
}
