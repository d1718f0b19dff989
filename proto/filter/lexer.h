/* The words, quoted texts and operators of a `where`, and errors that point at one of them. */
#ifndef PROTO_FILTER_LEXER_H
#define PROTO_FILTER_LEXER_H

#include "proto/filter/term.h"

struct where_lexer {
    struct span source;
    const char *at;           /* past any blanks */
    const char *taken_end;    /* where the last thing that was taken ends */
    struct text_store *texts; /* for what is unquoted */
    struct error *error;
};

/* Where a text stands decides what ends it, if it has no quotes. */
enum lexeme_role {
    LEXEME_FIRST, /* of a term: a field's name if an operator follows, and otherwise a word */
    LEXEME_VALUE,
    LEXEME_LISTED,
    LEXEME_REGEX,
};

struct lexeme {
    const char *start;
    struct span text;
    bool is_quoted;
};

struct where_operator {
    const char *symbol;
    enum term_kind kind;
    unsigned accepts;
};

/* Set `source`, `texts` and `error` first. It checks that the source is text. */
bool lexer_begin(struct where_lexer *lexer);

bool lexer_is_done(const struct where_lexer *lexer);

/* A symbol such as &&, or a whole keyword in any case. */
bool lexer_sees(const struct where_lexer *lexer, const char *token);
bool lexer_take(struct where_lexer *lexer, const char *token);

bool lexer_sees_operator(const struct where_lexer *lexer);

/* These two set the error if they fail. */
const struct where_operator *lexer_take_operator(struct where_lexer *lexer);
bool lexer_take_text(struct where_lexer *lexer, enum lexeme_role role, struct lexeme *lexeme);

/* These two set an error that gives the place, and return false. */
bool lexer_refuse(const struct where_lexer *lexer, const char *place, const char *problem);
bool lexer_refuse_excess(const struct where_lexer *lexer, const char *place, int limit,
                         const char *things);

/* The start of a text, for a message. It ends with a whole character. */
struct span lexer_excerpt(struct span text);

#endif
