/* One condition of a filter, such as status>=500 or a phrase, and what it means. */
#ifndef PROTO_FILTER_TERM_H
#define PROTO_FILTER_TERM_H

#include "proto/field/level.h"
#include "proto/field/selector.h"
#include "proto/value/quantity.h"

enum term_kind {
    TERM_PHRASE, /* looked for in the item's text */
    TERM_REGEX,
    TERM_GLOB,
    TERM_TEXT,
    TERM_NUMBER,
    TERM_LEVEL,
    TERM_STATUS_CLASS, /* such as 5xx */
};

/* How a field stands to a term's value. An operator is the set of those that it accepts. */
enum relation {
    RELATION_NONE = 0, /* as between seconds and a plain number; no operator accepts it */
    RELATION_LESS = 1,
    RELATION_EQUAL = 2,
    RELATION_GREATER = 4,
    RELATION_OTHER = 8, /* different, but in no order */
    RELATION_UNEQUAL = RELATION_LESS | RELATION_GREATER | RELATION_OTHER,
};

struct term {
    enum term_kind kind;
    unsigned accepts;                /* a set of relations */
    const struct selector *selector; /* NULL for the item's text */
    struct span value;               /* without quotes; that of a phrase is folded */
    bool is_quoted;
    bool may_be_escaped; /* of a phrase */
    struct quantity number;
    enum item_level level;
};

/*
 * For a TERM_TEXT or TERM_GLOB as it was written: sets the kind that its field and value call for.
 * Returns NULL or, if the term is unlikely to mean what its writer does, what to write instead.
 */
const char *term_interpret(struct term *term);

static inline bool term_asks_order(const struct term *term) {
    return term->accepts != RELATION_EQUAL && term->accepts != RELATION_UNEQUAL;
}

/* For a field that is present, and any kind but a phrase or a regex. */
bool term_holds(const struct term *term, struct span field);

/* Whether the text is one of 1xx to 5xx. */
bool term_is_status_class(struct span text);

#endif
