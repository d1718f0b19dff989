/*
 * What the readers of all formats have in common. A reader walks over a text and shows each field
 * to a visitor. Values are shown as they are written, so only those that are wanted get decoded.
 */
#ifndef PROTO_FIELD_WALK_H
#define PROTO_FIELD_WALK_H

#include "proto/field/raw.h"

/* A visitor puts this in a struct with its own state. */
struct field_walk {
    /* Returns whether to go on. Every walk returns false if its visitor did. */
    bool (*visit)(struct field_walk *walk, struct span name, const struct raw_value *value);
    struct text_store *store;
};

/* A visitor that stops at the first field of one name. */
struct name_search {
    struct field_walk walk;
    struct span name;
    struct span found;
};

struct name_search name_search_open(struct span name, struct text_store *store);

#endif
