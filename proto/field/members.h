/*
 * Dotted names in JSON. Each dot is either part of a key or a step into an object, an array, or a
 * string that holds JSON. Of several values with one name, the first in the text counts.
 */
#ifndef PROTO_FIELD_MEMBERS_H
#define PROTO_FIELD_MEMBERS_H

#include "proto/field/ascii_scan.h"
#include "proto/field/walk.h"

enum {
    MEMBERS_MAX_DEPTH = 32,
    MEMBERS_MAX_STRING_DEPTH = 2, /* each of these takes a copy */
};

/* An object or an array. */
struct json_container {
    struct span text; /* from its opening bracket to the end of the document */
    unsigned depth;
    unsigned string_depth;
};

/* The rest of `text` from the first byte at or after `at` that is not space. */
static inline struct span members_value_at(const char *at, struct span text) {
    const char *end = ascii_end(text);
    while (at < end && json_is_space(*at))
        at++;
    return ascii_between(at, end);
}

static inline bool members_is_container(struct span value) {
    return value.length > 0 && (value.data[0] == '{' || value.data[0] == '[');
}

/* The value's text, or NULL data. */
struct span members_find(const struct json_container *container, struct span name,
                         struct text_store *store);

/* Whether names go on into a value of `outer`, given as RAW_JSON. If so, sets *inner. */
bool members_enter(const struct json_container *outer, struct span value, struct text_store *store,
                   struct json_container *inner);

/* Visits the members of an object, or the elements of an array with their indexes as names. */
bool members_walk(struct span container, struct field_walk *walk);

#endif
