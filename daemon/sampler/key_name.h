/*
 * The text of a key. With one field it is the value itself. With several it is their values with
 * tabs between them: nothing for one that is absent, and a JSON string for one that is empty,
 * starts with a quote or has a tab. So items have the same key only if they have the same values.
 */
#ifndef DAEMON_SAMPLER_KEY_NAME_H
#define DAEMON_SAMPLER_KEY_NAME_H

#include "proto/buffer.h"

enum {
    KEY_MAX_LENGTH = 256
};

/* What a part of a keyed sampler is for. Only `by=auto` tells errors apart, or has fallbacks. */
enum key_class {
    KEY_ORDINARY,
    KEY_ERROR,
    KEY_FALLBACK, /* a level and a status, for the patterns that got no key */
    KEY_ERROR_FALLBACK,

    /* The hidden parts. A sampler has at most one of each. */
    KEY_OVERFLOW, /* for items whose key got no part, or is not valid */
    KEY_ERROR_OVERFLOW,
    KEY_ABSENT, /* for items that have none of the fields */
    KEY_CLASS_COUNT,
};

static inline bool key_class_is_hidden(enum key_class key_class) {
    return key_class >= KEY_OVERFLOW;
}

static inline bool key_class_has_errors(enum key_class key_class) {
    return key_class == KEY_ERROR || key_class == KEY_ERROR_FALLBACK ||
           key_class == KEY_ERROR_OVERFLOW;
}

/* Whether a reply can show the key as it is. */
bool key_is_valid(struct span key);

/*
 * Adds the key of these values, in which NULL data means absent. A key that is too long is cut, but
 * stays too long. Returns false, and adds nothing, if all are absent.
 */
bool key_name_write(struct buffer *out, const struct span *values, size_t count);

/* Gives the value at `index` of a key of `count` fields. Returns false if it is not spelt out. */
bool key_name_read(struct span key, size_t count, size_t index, struct span *value);

/* The name of a hidden part, which is not a valid key. */
struct span key_name_hidden(enum key_class key_class);

enum key_class key_name_class(struct span key, bool is_auto);

/* For a key of `by=auto`, even one that is not valid. */
struct span key_name_fallback(struct span key);

#endif
