/*
 * Text without quotes is read generously where it has one likely meaning, as a URL does. Where it
 * has a mark that other languages give a meaning, such as the | of a|b, it is refused.
 */
#include "proto/filter/lexer.h"

#include "proto/field/ascii_scan.h"
#include "proto/json/utf8.h"

#include <stdio.h>
#include <strings.h>

enum {
    EXCERPT_LENGTH = 40,
    LIMIT_TEXT_SIZE = 96,
};

static const struct where_operator OPERATORS[] = {
    {"=", TERM_TEXT, RELATION_EQUAL},    {"==", TERM_TEXT, RELATION_EQUAL},
    {"!=", TERM_TEXT, RELATION_UNEQUAL}, {"<>", TERM_TEXT, RELATION_UNEQUAL},
    {"<", TERM_TEXT, RELATION_LESS},     {"<=", TERM_TEXT, RELATION_LESS | RELATION_EQUAL},
    {">", TERM_TEXT, RELATION_GREATER},  {">=", TERM_TEXT, RELATION_GREATER | RELATION_EQUAL},
    {":", TERM_GLOB, RELATION_EQUAL},    {"~", TERM_REGEX, RELATION_EQUAL},
    {"=~", TERM_REGEX, RELATION_EQUAL},  {"!~", TERM_REGEX, RELATION_UNEQUAL},
};

static bool is_continuation(char byte) {
    return ((unsigned char)byte & 0xC0) == 0x80;
}

struct span lexer_excerpt(struct span text) {
    size_t length = min_u64(text.length, EXCERPT_LENGTH);
    while (length > 0 && is_continuation(ascii_at(text, length)))
        length--;
    return (struct span){text.data, length};
}

static struct span rest_from(const struct where_lexer *lexer, const char *place) {
    return ascii_between(place, ascii_end(lexer->source));
}

static bool refuse(const struct where_lexer *lexer, enum error_code code, const char *place,
                   const char *problem) {
    size_t number = 1;
    for (const char *at = lexer->source.data; at < place; at++)
        number += !is_continuation(*at);
    struct span rest = rest_from(lexer, place);
    struct span shown = rest.length > 0 ? lexer_excerpt(rest) : span_of("the end");
    return error_set(lexer->error, code, "where, at character %zu (%.*s%s): %s", number,
                     SPAN_ARGS(shown), shown.length < rest.length ? "..." : "", problem);
}

bool lexer_refuse(const struct where_lexer *lexer, const char *place, const char *problem) {
    return refuse(lexer, ERROR_BAD_REQUEST, place, problem);
}

bool lexer_refuse_excess(const struct where_lexer *lexer, const char *place, int limit,
                         const char *things) {
    char problem[LIMIT_TEXT_SIZE];
    (void)snprintf(problem, sizeof problem, "there may be at most %d %s", limit, things);
    return refuse(lexer, ERROR_TOO_LARGE, place, problem);
}

static void advance(struct where_lexer *lexer, size_t length) {
    lexer->taken_end = lexer->at + length;
    lexer->at = ascii_skip_blanks(lexer->taken_end, ascii_end(lexer->source));
}

bool lexer_begin(struct where_lexer *lexer) {
    if (!utf8_is_valid(lexer->source) || memchr(lexer->source.data, '\0', lexer->source.length))
        return error_set(lexer->error, ERROR_BAD_REQUEST, "where must be UTF-8, with no NUL");
    lexer->at = lexer->source.data;
    advance(lexer, 0);
    return true;
}

bool lexer_is_done(const struct where_lexer *lexer) {
    return lexer->at == ascii_end(lexer->source);
}

static bool starts_with_break(struct span rest) {
    return ascii_is_blank(ascii_at(rest, 0)) || ascii_is_among(rest.data[0], "()") ||
           span_starts_with(rest, "&&") || span_starts_with(rest, "||");
}

static bool is_quote(char byte) {
    return byte == '"' || byte == '\'';
}

bool lexer_sees(const struct where_lexer *lexer, const char *token) {
    struct span rest = rest_from(lexer, lexer->at);
    size_t length = strlen(token);
    if (rest.length < length || strncasecmp(rest.data, token, length) != 0)
        return false;
    return !ascii_is_letter(token[0]) || starts_with_break(span_after(rest, length)) ||
           ascii_is_among(rest.data[length], "\"[");
}

bool lexer_take(struct where_lexer *lexer, const char *token) {
    if (!lexer_sees(lexer, token))
        return false;
    advance(lexer, strlen(token));
    return true;
}

static bool is_of_operator(char byte) {
    return ascii_is_among(byte, "=<>~");
}

/* The colons of http://host and std::map are no operators. */
static size_t operator_length(struct span rest) {
    if (span_starts_with(rest, "::") || span_starts_with(rest, "://"))
        return 0;
    size_t start = ascii_is_among(ascii_at(rest, 0), ":!");
    size_t length = start + ascii_run(rest, start, is_of_operator);
    return length == 1 && rest.data[0] == '!' ? 0 : length;
}

bool lexer_sees_operator(const struct where_lexer *lexer) {
    return operator_length(rest_from(lexer, lexer->at)) > 0;
}

const struct where_operator *lexer_take_operator(struct where_lexer *lexer) {
    struct span symbol = {lexer->at, operator_length(rest_from(lexer, lexer->at))};
    for (size_t i = 0; i < COUNT_OF(OPERATORS); i++) {
        if (span_is(symbol, OPERATORS[i].symbol)) {
            advance(lexer, symbol.length);
            return &OPERATORS[i];
        }
    }
    lexer_refuse(lexer, lexer->at,
                 "write one of = != < <= > >= : ~ !~, as in status>=500; quote a value that starts "
                 "with such a sign");
    return NULL;
}

static size_t bare_length(struct span rest, bool is_listed) {
    size_t length = 0;
    while (!starts_with_break(span_after(rest, length)) &&
           !(is_listed && ascii_is_among(rest.data[length], ",]")))
        length++;
    return length;
}

/* A regex keeps the parentheses that it opens, escapes, or has in a class. */
static size_t regex_length(struct span rest) {
    size_t length = 0;
    size_t depth = 0;
    bool is_in_class = false;
    for (; !ascii_is_blank(ascii_at(rest, length)); length++) {
        char byte = rest.data[length];
        if (byte == '\\')
            length += length + 1 < rest.length;
        else if (is_in_class || byte == '[')
            is_in_class = byte != ']';
        else if (byte == '(')
            depth++;
        else if (depth > 0)
            depth -= byte == ')';
        else if (starts_with_break(span_after(rest, length)))
            break;
    }
    return length;
}

static bool is_url(struct span text) {
    const char *query = memchr(text.data, '?', text.length);
    const char *sign = memchr(text.data, '=', text.length);
    return query && sign > query && memchr(text.data, '/', (size_t)(query - text.data));
}

/* 12:30:01 and 10.0.0.1:443 are words, but 9:5* is a glob on a column. */
static bool is_colon_of_word(struct span name, struct span value) {
    if (!ascii_is_digit(ascii_at(name, name.data[0] == '[')) || value.length == 0 ||
        is_quote(value.data[0]))
        return false;
    bool has_wildcard =
        memchr(value.data, '*', value.length) || memchr(value.data, '?', value.length);
    return !ascii_is_number(name) || !has_wildcard || memchr(value.data, ':', value.length);
}

/* The length of the name that a bare text starts with, or else all of it. */
static size_t name_length(struct span bare) {
    for (size_t i = 0; i < bare.length; i++) {
        struct span rest = span_after(bare, i);
        bool is_escape = bare.data[0] == '/' && rest.data[0] == '~' &&
                         ascii_is_among(ascii_at(rest, 1), "01"); /* of a JSON Pointer */
        if (rest.data[0] == ':' &&
            (operator_length(rest) == 0 ||
             is_colon_of_word((struct span){bare.data, i}, span_after(rest, 1))))
            break;
        if (operator_length(rest) > 0 && !is_escape)
            return rest.data[0] == '=' && is_url((struct span){bare.data, i + 1}) ? bare.length : i;
    }
    return bare.length;
}

static const char *problem_of_mark(char mark, bool is_in_url) {
    if (mark == ',' || mark == '|')
        return "for one of several values, write a or b, or name in (a, b); for this mark itself, "
               "quote the text";
    if (mark == ';' || (mark == '&' && !is_in_url))
        return "join terms with and; for this mark itself, quote the text";
    if (ascii_is_among(mark, "<>\"") || (mark == '=' && !is_in_url))
        return "a term has one operator, as in status>=500 and status<600; for this mark itself, "
               "quote the whole text";
    return NULL;
}

static const char *problem_of_start(struct span text, enum lexeme_role role) {
    if (span_starts_with(text, "\u201c") || span_starts_with(text, "\u2018") || text.data[0] == '`')
        return "write plain quotes, as in \"timed out\"";
    if (role == LEXEME_FIRST && text.data[0] == '-' &&
        (ascii_is_letter(ascii_at(text, 1)) || ascii_is_among(ascii_at(text, 1), "@/\"'")))
        return "to leave something out, write not before it; for text that starts with -, quote it";
    if (role == LEXEME_VALUE && ascii_is_among(text.data[0], "[{"))
        return "write a list as name in (a, b), and a range as name>=1 and name<=9; for this mark "
               "itself, quote the value";
    return NULL;
}

static bool check_bare(const struct where_lexer *lexer, struct span text, enum lexeme_role role) {
    const char *problem = problem_of_start(text, role);
    if (problem)
        return lexer_refuse(lexer, text.data, problem);
    bool is_in_url = is_url(text);
    for (size_t i = 0; role != LEXEME_REGEX && i < text.length; i++)
        if ((problem = problem_of_mark(text.data[i], is_in_url)))
            return lexer_refuse(lexer, text.data + i, problem);
    if (span_starts_with(rest_from(lexer, ascii_end(text)), "("))
        return lexer_refuse(lexer, text.data,
                            "there are no functions; quote text that has parentheses");
    return true;
}

static bool take_bare(struct where_lexer *lexer, enum lexeme_role role, struct span *text) {
    struct span rest = rest_from(lexer, lexer->at);
    *text =
        (struct span){rest.data, role == LEXEME_REGEX ? regex_length(rest)
                                                      : bare_length(rest, role == LEXEME_LISTED)};
    if (role == LEXEME_FIRST)
        text->length = name_length(*text);
    if (text->length == 0)
        return lexer_refuse(lexer, lexer->at,
                            span_starts_with(rest, "(")
                                ? "for one of several values, write name in (a, b)"
                                : "a value is missing; write \"\" for an empty one, or quote the "
                                  "whole term to look for it as text");
    advance(lexer, text->length);
    return check_bare(lexer, *text, role);
}

static bool take_quoted(struct where_lexer *lexer, struct span *text) {
    struct span rest = rest_from(lexer, lexer->at);
    char *content = text_store_reserve(lexer->texts, rest.length);
    if (!content)
        return error_no_memory(lexer->error);
    char quote = rest.data[0];
    size_t length = 0;
    size_t i = 1;
    for (; i < rest.length && rest.data[i] != quote; i++) {
        char next = ascii_at(rest, i + 1);
        i += rest.data[i] == '\\' && (next == quote || ascii_is_among(next, "\"\\"));
        content[length++] = rest.data[i];
    }
    if (i == rest.length)
        return lexer_refuse(lexer, lexer->at, "this quote is not closed");
    *text = text_store_keep(lexer->texts, length);
    advance(lexer, i + 1);
    return true;
}

bool lexer_take_text(struct where_lexer *lexer, enum lexeme_role role, struct lexeme *lexeme) {
    *lexeme = (struct lexeme){.start = lexer->at,
                              .is_quoted = !lexer_is_done(lexer) && is_quote(*lexer->at)};
    if (!lexeme->is_quoted)
        return take_bare(lexer, role, &lexeme->text);
    if (!take_quoted(lexer, &lexeme->text))
        return false;
    struct span rest = rest_from(lexer, lexer->taken_end);
    return starts_with_break(rest) || ascii_is_among(rest.data[0], ",]") ||
           (role == LEXEME_FIRST && operator_length(rest) > 0) ||
           lexer_refuse(lexer, rest.data,
                        "a space must follow the closing quote; within quotes, write \\\" for \"");
}
