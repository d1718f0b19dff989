/* Values as logs write them, with their quotes and escapes, and how to get their text. */
#ifndef PROTO_FIELD_RAW_H
#define PROTO_FIELD_RAW_H

#include "proto/field/text_store.h"

enum raw_encoding {
    RAW_PLAIN,
    RAW_JSON,        /* the text starts with the value, and goes on to the end of the document */
    RAW_QUOTED,      /* in quotes, with escapes much like those of JSON */
    RAW_BACKSLASHED, /* a backslash escapes a quote, a ] or itself */
    RAW_DOUBLED,     /* each quote is written twice */
};

struct raw_value {
    struct span text;
    enum raw_encoding encoding;
};

/* These borrow from their argument or from the store. Out of memory, they give NULL data. */

/* The value as names give it. Its data is also NULL if it is malformed JSON. */
struct span raw_decode(const struct raw_value *value, struct text_store *store);

/* The content of a valid JSON string. */
struct span raw_unquote_json(struct span quoted, struct text_store *store);

/* A RAW_JSON value as pointers give it: with its colours. */
struct span raw_read_json(struct span text, struct text_store *store);

/* Without the control sequences of a terminal (ECMA-48), such as colours. */
struct span raw_without_colours(struct span text, struct text_store *store);

#endif
