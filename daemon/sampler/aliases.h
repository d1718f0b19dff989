/*
 * The names that a log itself has for @level and @status, such as `severity` and `/http/status`.
 *
 * An automatic key fixes its items' @level, but not how they spell it, nor in which field. So a
 * sampler learns those names from the first item of each key, and reads them in every item from
 * then on. Each key remembers each name's latest value, and since when it has had that.
 */
#ifndef DAEMON_SAMPLER_ALIASES_H
#define DAEMON_SAMPLER_ALIASES_H

#include "proto/field/selector.h"

enum {
    MAX_ALIASES = SELECTOR_MAX_AT_ONCE,
    ALIAS_VALUE_MAX_LENGTH = 14,
};

struct alias {
    struct selector selector;
    char name[SELECTOR_MAX_LENGTH + 1];
};

/* Zero it to begin. It only grows, so a copy can be extended while the original is in use. */
struct aliases {
    struct alias *at; /* once there is one, it has room for all */
    size_t count;
};

enum alias_presence {
    ALIAS_UNKNOWN, /* no item has been read for it, or the last one's value was too long */
    ALIAS_ABSENT,
    ALIAS_PRESENT,
};

/* What all of a key's items above the position `after` have for one alias. Zero it to begin. */
struct alias_value {
    uint64_t after;
    uint8_t presence;
    uint8_t length;
    char text[ALIAS_VALUE_MAX_LENGTH];
};

struct alias_values {
    struct alias_value at[MAX_ALIASES];
};

/*
 * Adds a name unless it is there, is not valid or finds no room. Returns false
 * if memory ran out.
 */
bool aliases_add(struct aliases *aliases, struct span name, const riffle_allocator *allocator);

/* Adds the names of the item's level and status. Returns false if memory ran out. */
bool aliases_learn(struct aliases *aliases, riffle_item item, const struct field_context *context,
                   const riffle_allocator *allocator);

/* Frees all but the first `count`. */
void aliases_truncate(struct aliases *aliases, size_t count, const riffle_allocator *allocator);

/* Takes in a key's next item. `previous` is the position of the one before it, or 0. */
void alias_values_note(struct alias_values *values, const struct aliases *aliases, riffle_item item,
                       uint64_t previous, struct selector_scratch *scratch);

#endif
